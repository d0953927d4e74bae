//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// TAP adds one tap to sum, given its values v, the tap before's, the narrow
// weight in Y12 and the wide weight of the tap before in Y13.
#define TAP(v, before, sum) \
	VMAXPD  v, before, before; \
	VMULPD  Y13, before, before; \
	VMULPD  Y12, v, Y14; \
	VADDPD  Y14, before, before; \
	VADDPD  before, sum, sum; \
	VMOVAPD v, before

// func acrossRowsAVX2(dst, src *float64, n, stride, taps, width int, narrow, wide *float64, exit float64)
// Columns go sixteen at a time, then four; n is at least 4, and the last four
// may overlap those before.
TEXT ·acrossRowsAVX2(SB), NOSPLIT, $0-72
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ n+16(FP), CX
	MOVQ stride+24(FP), R8
	SHLQ $3, R8
	MOVQ taps+32(FP), R9
	MOVQ width+40(FP), R10
	MOVQ narrow+48(FP), R11
	MOVQ wide+56(FP), R12

sixteen:
	CMPQ         CX, $16
	JLT          four
	VBROADCASTSD exit+64(FP), Y0
	VMOVAPD      Y0, Y1
	VMOVAPD      Y0, Y2
	VMOVAPD      Y0, Y3
	VXORPD       Y4, Y4, Y4
	VXORPD       Y5, Y5, Y5
	VXORPD       Y6, Y6, Y6
	VXORPD       Y7, Y7, Y7
	VXORPD       Y13, Y13, Y13
	MOVQ         SI, BX
	XORQ         AX, AX

tap16:
	VMOVUPD (BX), Y8
	VMOVUPD 32(BX), Y9
	VMOVUPD 64(BX), Y10
	VMOVUPD 96(BX), Y11
	ADDQ    R8, BX
	MOVQ    BX, DX
	MOVQ    R10, R13
	DECQ    R13
	JZ      sum16

max16:
	VMAXPD (DX), Y8, Y8
	VMAXPD 32(DX), Y9, Y9
	VMAXPD 64(DX), Y10, Y10
	VMAXPD 96(DX), Y11, Y11
	ADDQ   R8, DX
	DECQ   R13
	JNZ    max16

sum16:
	VBROADCASTSD (R11)(AX*8), Y12
	TAP(Y8, Y4, Y0)
	TAP(Y9, Y5, Y1)
	TAP(Y10, Y6, Y2)
	TAP(Y11, Y7, Y3)
	VBROADCASTSD (R12)(AX*8), Y13
	INCQ         AX
	CMPQ         AX, R9
	JLT          tap16
	VMOVUPD      Y0, (DI)
	VMOVUPD      Y1, 32(DI)
	VMOVUPD      Y2, 64(DI)
	VMOVUPD      Y3, 96(DI)
	ADDQ         $128, DI
	ADDQ         $128, SI
	SUBQ         $16, CX
	JMP          sixteen

four:
	TESTQ CX, CX
	JLE   done
	CMPQ  CX, $4
	JGE   start4
	LEAQ  -32(DI)(CX*8), DI
	LEAQ  -32(SI)(CX*8), SI

start4:
	VBROADCASTSD exit+64(FP), Y0
	VXORPD       Y4, Y4, Y4
	VXORPD       Y13, Y13, Y13
	MOVQ         SI, BX
	XORQ         AX, AX

tap4:
	VMOVUPD (BX), Y8
	ADDQ    R8, BX
	MOVQ    BX, DX
	MOVQ    R10, R13
	DECQ    R13
	JZ      sum4

max4:
	VMAXPD (DX), Y8, Y8
	ADDQ   R8, DX
	DECQ   R13
	JNZ    max4

sum4:
	VBROADCASTSD (R11)(AX*8), Y12
	TAP(Y8, Y4, Y0)
	VBROADCASTSD (R12)(AX*8), Y13
	INCQ         AX
	CMPQ         AX, R9
	JLT          tap4
	VMOVUPD      Y0, (DI)
	ADDQ         $32, DI
	ADDQ         $32, SI
	SUBQ         $4, CX
	JMP          four

done:
	VZEROUPPER
	RET

// func alongLineAVX2(line *float64, taps, width int, narrow, wide *float64) float64
// Taps, a multiple of 4, go four at a time.
TEXT ·alongLineAVX2(SB), NOSPLIT, $0-48
	MOVQ   line+0(FP), SI
	MOVQ   taps+8(FP), R9
	MOVQ   width+16(FP), R10
	MOVQ   narrow+24(FP), R11
	MOVQ   wide+32(FP), R12
	VXORPD Y0, Y0, Y0
	XORQ   AX, AX

taps:
	VMOVUPD (SI), Y1
	MOVQ    $1, DX
	CMPQ    DX, R10
	JGE     sum

max:
	VMAXPD (SI)(DX*8), Y1, Y1
	INCQ   DX
	CMPQ   DX, R10
	JLT    max

sum:
	VMAXPD       (SI)(R10*8), Y1, Y2
	VMULPD       (R11)(AX*8), Y1, Y1
	VMULPD       (R12)(AX*8), Y2, Y2
	VADDPD       Y2, Y1, Y1
	VADDPD       Y1, Y0, Y0
	ADDQ         $32, SI
	ADDQ         $4, AX
	CMPQ         AX, R9
	JLT          taps
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VHADDPD      X0, X0, X0
	VZEROUPPER
	MOVSD        X0, ret+40(FP)
	RET

// func alongBoxesAVX2(windows *window, line *float64, boxes *int32, n int, sides *uint32, bounds *float64, factor float64)
// It does what alongLineAVX2 does for each of n boxes, at least one, and caps
// factor times the sum at 1.
TEXT ·alongBoxesAVX2(SB), NOSPLIT, $0-56
	MOVQ   boxes+16(FP), DI
	MOVQ   n+24(FP), CX
	MOVQ   sides+32(FP), R8
	MOVQ   bounds+40(FP), R13
	VMOVSD factor+48(FP), X4
	MOVQ   $0x3ff0000000000000, AX
	VMOVQ  AX, X5

box:
	MOVLQSX (DI), BX
	MOVL    (R8)(BX*4), AX
	IMULQ   $window__size, AX
	ADDQ    windows+0(FP), AX
	MOVLQSX window_first(AX), SI
	VMOVAPD X5, X0
	CMPL    SI, window_end(AX)
	JGE     store
	SHLQ    $3, SI
	ADDQ    line+8(FP), SI
	MOVQ    window_weights(AX), AX
	MOVQ    (weights_narrow+8)(AX), R9
	MOVQ    weights_width(AX), R10
	MOVQ    weights_narrow(AX), R11
	MOVQ    weights_wide(AX), R12
	VMOVSD  weights_exit(AX), X3
	VXORPD  Y0, Y0, Y0
	XORQ    AX, AX

taps:
	VMOVUPD (SI), Y1
	MOVQ    $1, DX
	CMPQ    DX, R10
	JGE     sum

max:
	VMAXPD (SI)(DX*8), Y1, Y1
	INCQ   DX
	CMPQ   DX, R10
	JLT    max

sum:
	VMAXPD       (SI)(R10*8), Y1, Y2
	VMULPD       (R11)(AX*8), Y1, Y1
	VMULPD       (R12)(AX*8), Y2, Y2
	VADDPD       Y2, Y1, Y1
	VADDPD       Y1, Y0, Y0
	ADDQ         $32, SI
	ADDQ         $4, AX
	CMPQ         AX, R9
	JLT          taps
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VUNPCKHPD    X0, X0, X1
	VADDSD       X1, X0, X0
	VADDSD       X3, X0, X0
	VMULSD       X4, X0, X0
	VMINSD       X5, X0, X0

store:
	VMOVSD X0, (R13)(BX*8)
	ADDQ   $4, DI
	DECQ   CX
	JNZ    box
	VZEROUPPER
	RET

// func countSides(boxes []int32, sides []uint32, count []int32, seen []uint32) (n int)
// Every side is written to seen, and stays only if it is new: a branch on that
// could not be predicted.
TEXT ·countSides(SB), NOSPLIT, $0-104
	MOVQ  boxes_base+0(FP), SI
	MOVQ  boxes_len+8(FP), CX
	MOVQ  sides_base+24(FP), R8
	MOVQ  count_base+48(FP), R9
	MOVQ  seen_base+72(FP), DI
	XORQ  BX, BX
	LEAQ  (SI)(CX*4), SI
	NEGQ  CX
	JZ    done

box:
	MOVL (SI)(CX*4), AX
	MOVL (R8)(AX*4), AX
	MOVL (R9)(AX*4), DX
	MOVL AX, (DI)(BX*4)
	CMPL DX, $1
	ADCQ $0, BX
	INCL DX
	MOVL DX, (R9)(AX*4)
	INCQ CX
	JNZ  box

done:
	MOVQ BX, n+96(FP)
	RET

// func scatter(boxes []int32, sides []uint32, next, order []int32)
TEXT ·scatter(SB), NOSPLIT, $0-96
	MOVQ  boxes_base+0(FP), SI
	MOVQ  boxes_len+8(FP), CX
	MOVQ  sides_base+24(FP), R8
	MOVQ  next_base+48(FP), R9
	MOVQ  order_base+72(FP), DI
	LEAQ  (SI)(CX*4), SI
	NEGQ  CX
	JZ    done

box:
	MOVL (SI)(CX*4), BX
	MOVL (R8)(BX*4), AX
	MOVL (R9)(AX*4), DX
	MOVL BX, (DI)(DX*4)
	INCL DX
	MOVL DX, (R9)(AX*4)
	INCQ CX
	JNZ  box

done:
	RET
