//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// ROW points a register at the values of one of the span's nodes.
#define ROW(field, to) MOVQ (field)(R8), to; IMULQ R9, to; ADDQ SI, to

// ENDS sets most to the larger of the values at the span's ends, at offset CX.
#define ENDS(loShare, hiShare, most, t, u) \
	VMOVUPD (AX)(CX*1), u; VMOVUPD (BX)(CX*1), most; VSUBPD u, most, most; VMULPD loShare, most, most; VADDPD u, most, most; \
	VMOVUPD (R10)(CX*1), u; VMOVUPD (R11)(CX*1), t; VSUBPD u, t, t; VMULPD hiShare, t, t; VADDPD u, t, t; \
	VMAXPD t, most, most

// func maxOverAVX2(to, from []float64, width int, spans []span)
TEXT ·maxOverAVX2(SB), NOSPLIT, $0-80
	MOVQ to_base+0(FP), DI
	MOVQ from_base+24(FP), SI
	MOVQ width+48(FP), R9
	MOVQ spans_base+56(FP), R8
	MOVQ spans_len+64(FP), R12
	SHLQ $3, R9
	LEAQ -16(R9), R13
	JMP  more

span:
	ROW(span_lo+point_node, AX)
	ROW(span_lo+point_next, BX)
	ROW(span_hi+point_node, R10)
	ROW(span_hi+point_next, R11)
	VBROADCASTSD (span_lo+point_share)(R8), Y4
	VBROADCASTSD (span_hi+point_share)(R8), Y5
	XORQ CX, CX
	TESTQ R13, R13
	JLE  rest

four:
	ENDS(Y4, Y5, Y0, Y1, Y2)
	MOVQ R10, DX
	CMPQ DX, AX
	JLS  storeFour

nodesOfFour:
	VMAXPD (DX)(CX*1), Y0, Y0
	SUBQ R9, DX
	CMPQ DX, AX
	JHI  nodesOfFour

storeFour:
	VMOVUPD Y0, (DI)(CX*1)
	ADDQ $32, CX
	CMPQ CX, R13
	JLT  four

rest:
	CMPQ CX, R9
	JGE  next
	ENDS(X4, X5, X0, X1, X2)
	CMPQ R10, AX
	JLS  storeTwo

nodesOfTwo:
	VMAXPD (R10)(CX*1), X0, X0
	SUBQ R9, R10
	CMPQ R10, AX
	JHI  nodesOfTwo

storeTwo:
	VMOVUPD X0, (DI)(CX*1)

next:
	ADDQ R9, DI
	ADDQ $span__size, R8

more:
	DECQ R12
	JGE  span
	VZEROUPPER
	RET
