//go:build !purego

#include "textflag.h"

// CONSTANT fills a register with entry i of expTable.
#define CONSTANT(i, to) VBROADCASTSD ·expTable+(8*i)(SB), to

// The exponential works on two vectors at once, to hide the latency of the
// series. It takes the squared distances in x0 and x1 and leaves the results
// in s0 and s1; n0, n1 and c are scratch.
#define REDUCE(x0, x1, n0, n1, s0, s1, c) \
	CONSTANT(0, c); VMULPD c, x0, x0; VMULPD c, x1, x1; \
	CONSTANT(1, c); VMAXPD c, x0, x0; VMAXPD c, x1, x1; \
	CONSTANT(2, n0); VMOVAPD n0, n1; \
	CONSTANT(3, c); VFMADD213PD c, x0, n0; VFMADD213PD c, x1, n1; VSUBPD c, n0, s0; VSUBPD c, n1, s1; \
	CONSTANT(4, c); VFMADD231PD c, s0, x0; VFMADD231PD c, s1, x1; \
	CONSTANT(5, c); VFMADD231PD c, s0, x0; VFMADD231PD c, s1, x1

#define TERM(i, x0, x1, s0, s1, c) CONSTANT(i, c); VFMADD213PD c, x0, s0; VFMADD213PD c, x1, s1

#define EXP(x0, x1, n0, n1, s0, s1, c) \
	REDUCE(x0, x1, n0, n1, s0, s1, c); \
	CONSTANT(6, s0); VMOVAPD s0, s1; \
	TERM(7, x0, x1, s0, s1, c); TERM(8, x0, x1, s0, s1, c); TERM(9, x0, x1, s0, s1, c); \
	TERM(10, x0, x1, s0, s1, c); TERM(11, x0, x1, s0, s1, c); TERM(12, x0, x1, s0, s1, c); \
	TERM(13, x0, x1, s0, s1, c); TERM(14, x0, x1, s0, s1, c); TERM(15, x0, x1, s0, s1, c); \
	TERM(16, x0, x1, s0, s1, c); TERM(17, x0, x1, s0, s1, c); TERM(18, x0, x1, s0, s1, c); \
	TERM(19, x0, x1, s0, s1, c); \
	VPSLLQ $52, n0, n0; VPSLLQ $52, n1, n1; \
	VPADDQ n0, s0, s0; VPADDQ n1, s1, s1

// func gaussianAVX512(out, points []float64, stride int, centre []float64)
TEXT ·gaussianAVX512(SB), NOSPLIT, $0-80
	MOVQ out_base+0(FP), DI
	MOVQ out_len+8(FP), CX
	MOVQ points_base+24(FP), SI
	MOVQ stride+48(FP), R8
	MOVQ centre_base+56(FP), R9
	MOVQ centre_len+64(FP), R10
	JMP  more

columns:
	VXORPD X0, X0, X0
	VXORPD X1, X1, X1
	MOVQ SI, AX
	XORQ BX, BX

distance:
	VBROADCASTSD (R9)(BX*8), Z6
	VSUBPD (AX), Z6, Z2
	VSUBPD 64(AX), Z6, Z3
	VFMADD231PD Z2, Z2, Z0
	VFMADD231PD Z3, Z3, Z1
	LEAQ (AX)(R8*8), AX
	INCQ BX
	CMPQ BX, R10
	JLT  distance
	EXP(Z0, Z1, Z2, Z3, Z4, Z5, Z6)
	VMOVUPD Z4, (DI)
	VMOVUPD Z5, 64(DI)
	ADDQ $128, SI
	ADDQ $128, DI
	SUBQ $16, CX

more:
	TESTQ CX, CX
	JGT  columns
	VZEROUPPER
	RET

// func gaussianAVX2(out, points []float64, stride int, centre []float64)
TEXT ·gaussianAVX2(SB), NOSPLIT, $0-80
	MOVQ out_base+0(FP), DI
	MOVQ out_len+8(FP), CX
	MOVQ points_base+24(FP), SI
	MOVQ stride+48(FP), R8
	MOVQ centre_base+56(FP), R9
	MOVQ centre_len+64(FP), R10
	JMP  more

columns:
	VXORPD X0, X0, X0
	VXORPD X1, X1, X1
	MOVQ SI, AX
	XORQ BX, BX

distance:
	VBROADCASTSD (R9)(BX*8), Y6
	VSUBPD (AX), Y6, Y2
	VSUBPD 32(AX), Y6, Y3
	VFMADD231PD Y2, Y2, Y0
	VFMADD231PD Y3, Y3, Y1
	LEAQ (AX)(R8*8), AX
	INCQ BX
	CMPQ BX, R10
	JLT  distance
	EXP(Y0, Y1, Y2, Y3, Y4, Y5, Y6)
	VMOVUPD Y4, (DI)
	VMOVUPD Y5, 32(DI)
	ADDQ $64, SI
	ADDQ $64, DI
	SUBQ $8, CX

more:
	TESTQ CX, CX
	JGT  columns
	VZEROUPPER
	RET

#define DOT(offset, sum) VMOVUPD offset(AX), Y8; VFMADD231PD offset(AX)(R9*1), Y8, sum

// func dotsAVX2(out, a, b []float64, stride, rows int)
TEXT ·dotsAVX2(SB), NOSPLIT, $0-88
	MOVQ out_base+0(FP), DI
	MOVQ out_len+8(FP), CX
	MOVQ a_base+24(FP), SI
	MOVQ b_base+48(FP), R9
	SUBQ SI, R9
	MOVQ stride+72(FP), R8
	JMP  more

columns:
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	VXORPD Y4, Y4, Y4
	VXORPD Y5, Y5, Y5
	VXORPD Y6, Y6, Y6
	VXORPD Y7, Y7, Y7
	MOVQ SI, AX
	MOVQ rows+80(FP), BX

sum:
	DOT(0, Y0)
	DOT(32, Y1)
	DOT(64, Y2)
	DOT(96, Y3)
	DOT(128, Y4)
	DOT(160, Y5)
	DOT(192, Y6)
	DOT(224, Y7)
	LEAQ (AX)(R8*8), AX
	DECQ BX
	JNZ  sum
	VMOVUPD Y0, 0(DI)
	VMOVUPD Y1, 32(DI)
	VMOVUPD Y2, 64(DI)
	VMOVUPD Y3, 96(DI)
	VMOVUPD Y4, 128(DI)
	VMOVUPD Y5, 160(DI)
	VMOVUPD Y6, 192(DI)
	VMOVUPD Y7, 224(DI)
	ADDQ $256, SI
	ADDQ $256, DI
	SUBQ $32, CX

more:
	TESTQ CX, CX
	JGT  columns
	VZEROUPPER
	RET
