//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// In both kernels R8 and R9 point to the weights, R10 is the width, R11 the taps,
// and AX is k.

// func acrossAVX(out []float64, cells *[]float64, offset int, w *weights)
TEXT ·acrossAVX(SB), NOSPLIT, $0-48
	MOVQ   out_base+0(FP), R12
	MOVQ   out_len+8(FP), R13
	MOVQ   offset+32(FP), BX
	MOVQ   w+40(FP), DI
	MOVQ   weights_narrow(DI), R8
	MOVQ   weights_wide(DI), R9
	MOVQ   weights_width(DI), R10
	MOVQ   weights_taps(DI), R11
	IMULQ  $24, R10 // in bytes of cells

block:
	MOVQ   cells+24(FP), SI
	XORQ   AX, AX
	VXORPD Y0, Y0, Y0 // Y0, Y1: narrow
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2 // Y2, Y3: wide
	VXORPD Y3, Y3, Y3

tap:
	MOVQ    (SI), DX
	VMOVUPD (DX)(BX*8), Y4 // Y4, Y5: high
	VMOVUPD 32(DX)(BX*8), Y5
	MOVQ    $24, CX

cell:
	MOVQ   (SI)(CX*1), DX
	CMPQ   CX, R10
	JGE    add
	VMAXPD (DX)(BX*8), Y4, Y4
	VMAXPD 32(DX)(BX*8), Y5, Y5
	ADDQ   $24, CX
	JMP    cell

add:
	VBROADCASTSD (R8)(AX*8), Y6
	VMULPD       Y4, Y6, Y7
	VMULPD       Y5, Y6, Y8
	VADDPD       Y7, Y0, Y0
	VADDPD       Y8, Y1, Y1
	VMAXPD       (DX)(BX*8), Y4, Y4
	VMAXPD       32(DX)(BX*8), Y5, Y5
	VBROADCASTSD (R9)(AX*8), Y6
	VMULPD       Y4, Y6, Y7
	VMULPD       Y5, Y6, Y8
	VADDPD       Y7, Y2, Y2
	VADDPD       Y8, Y3, Y3
	ADDQ         $24, SI
	INCQ         AX
	CMPQ         AX, R11
	JLT          tap

	VBROADCASTSD weights_lost(DI), Y6
	VADDPD       Y2, Y0, Y0
	VADDPD       Y3, Y1, Y1
	VADDPD       Y6, Y0, Y0
	VADDPD       Y6, Y1, Y1
	VMOVUPD      Y0, (R12)
	VMOVUPD      Y1, 32(R12)
	ADDQ         $64, R12
	ADDQ         $8, BX
	SUBQ         $8, R13
	JGT          block

	VZEROUPPER
	RET

// func alongAVX(line *float64, w *weights) float64
TEXT ·alongAVX(SB), NOSPLIT, $0-24
	MOVQ   line+0(FP), SI
	MOVQ   w+8(FP), DI
	MOVQ   weights_narrow(DI), R8
	MOVQ   weights_wide(DI), R9
	MOVQ   weights_width(DI), R10
	MOVQ   weights_taps(DI), R11
	XORQ   AX, AX
	VXORPD Y0, Y0, Y0 // narrow
	VXORPD Y2, Y2, Y2 // wide

taps:
	VMOVUPD (SI), Y4 // high, for four taps
	MOVQ    $1, CX

cell:
	CMPQ   CX, R10
	JGE    add
	VMAXPD (SI)(CX*8), Y4, Y4
	INCQ   CX
	JMP    cell

add:
	VMULPD (R8)(AX*8), Y4, Y7
	VADDPD Y7, Y0, Y0
	VMAXPD (SI)(CX*8), Y4, Y4
	VMULPD (R9)(AX*8), Y4, Y7
	VADDPD Y7, Y2, Y2
	ADDQ   $32, SI
	ADDQ   $4, AX
	CMPQ   AX, R11
	JLT    taps

	VADDPD       Y2, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VUNPCKHPD    X0, X0, X1
	VADDSD       X1, X0, X0
	VADDSD       weights_lost(DI), X0, X0
	VMOVSD       X0, ret+16(FP)
	VZEROUPPER
	RET
