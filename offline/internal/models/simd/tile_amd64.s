//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// STRIDES reads the strides of the tile at DI, in bytes: R8 down a, R9 across a,
// R10 down b, R11 down c, and R12 three rows down a.
#define STRIDES \
	MOVQ (tile_a+factor_down)(DI), R8; SHLQ $3, R8; \
	MOVQ (tile_a+factor_across)(DI), R9; SHLQ $3, R9; \
	MOVQ tile_bStride(DI), R10; SHLQ $3, R10; \
	MOVQ tile_cStride(DI), R11; SHLQ $3, R11; \
	LEAQ (R8)(R8*2), R12

// OPERANDS points AX at a, BX at b and DX at c, and sets CX to the depth.
#define OPERANDS \
	MOVQ (tile_a+factor_data)(DI), AX; \
	MOVQ tile_b(DI), BX; \
	MOVQ tile_c(DI), DX; \
	MOVQ tile_depth(DI), CX

#define NEXT(loop) ADDQ R9, AX; ADDQ R10, BX; DECQ CX; JNZ loop

// FINISH stores scale*(c + sign*sum) to c.
#define FINISH(sum, c, sign, scale) VFMADD213PD c, sign, sum; VMULPD scale, sum, sum; VMOVUPD sum, c

#define ZERO512(s0, s1, s2, s3) VPXORQ s0, s0, s0; VPXORQ s1, s1, s1; VPXORQ s2, s2, s2; VPXORQ s3, s3, s3
#define ZERO256(s0, s1, s2, s3) VXORPD s0, s0, s0; VXORPD s1, s1, s1; VXORPD s2, s2, s2; VXORPD s3, s3, s3

#define LOAD512 VMOVUPD (BX), Z16; VMOVUPD 64(BX), Z17; VMOVUPD 128(BX), Z18; VMOVUPD 192(BX), Z19

#define ROW512(a, s0, s1, s2, s3) \
	VBROADCASTSD a, Z20; \
	VFMADD231PD Z16, Z20, s0; VFMADD231PD Z17, Z20, s1; \
	VFMADD231PD Z18, Z20, s2; VFMADD231PD Z19, Z20, s3

#define FINISH512(s0, s1, s2, s3) \
	FINISH(s0, (DX), Z16, Z17); FINISH(s1, 64(DX), Z16, Z17); \
	FINISH(s2, 128(DX), Z16, Z17); FINISH(s3, 192(DX), Z16, Z17); \
	ADDQ R11, DX

// func tileAVX512(t *tile)
TEXT ·tileAVX512(SB), NOSPLIT, $0-8
	MOVQ t+0(FP), DI
	STRIDES
	OPERANDS
	ZERO512(Z0, Z1, Z2, Z3)
	ZERO512(Z4, Z5, Z6, Z7)
	ZERO512(Z8, Z9, Z10, Z11)
	ZERO512(Z12, Z13, Z14, Z15)
	TESTQ CX, CX
	JZ   finish

sum:
	LOAD512
	ROW512((AX), Z0, Z1, Z2, Z3)
	ROW512((AX)(R8*1), Z4, Z5, Z6, Z7)
	ROW512((AX)(R8*2), Z8, Z9, Z10, Z11)
	ROW512((AX)(R12*1), Z12, Z13, Z14, Z15)
	NEXT(sum)

finish:
	VBROADCASTSD tile_sign(DI), Z16
	VBROADCASTSD tile_scale(DI), Z17
	FINISH512(Z0, Z1, Z2, Z3)
	FINISH512(Z4, Z5, Z6, Z7)
	FINISH512(Z8, Z9, Z10, Z11)
	FINISH512(Z12, Z13, Z14, Z15)
	VZEROUPPER
	RET

// func rowAVX512(t *tile)
TEXT ·rowAVX512(SB), NOSPLIT, $0-8
	MOVQ t+0(FP), DI
	STRIDES
	OPERANDS
	MOVQ tile_begun(DI), SI
	VMOVUPD (SI), Z0; VMOVUPD 64(SI), Z1; VMOVUPD 128(SI), Z2; VMOVUPD 192(SI), Z3
	TESTQ CX, CX
	JZ   finish

sum:
	LOAD512
	ROW512((AX), Z0, Z1, Z2, Z3)
	NEXT(sum)

finish:
	VBROADCASTSD tile_sign(DI), Z16
	VBROADCASTSD tile_scale(DI), Z17
	FINISH512(Z0, Z1, Z2, Z3)
	VZEROUPPER
	RET

#define ROW256(a, s0, s1) VBROADCASTSD a, Y10; VFMADD231PD Y8, Y10, s0; VFMADD231PD Y9, Y10, s1
#define FINISH256(s0, s1) FINISH(s0, (DX), Y8, Y9); FINISH(s1, 32(DX), Y8, Y9); ADDQ R11, DX

// func tileAVX2(t *tile)
// There are registers for eight columns at a time; SI is their offset.
TEXT ·tileAVX2(SB), NOSPLIT, $0-8
	MOVQ t+0(FP), DI
	STRIDES
	XORQ SI, SI

columns:
	OPERANDS
	ADDQ SI, BX
	ADDQ SI, DX
	ZERO256(Y0, Y1, Y2, Y3)
	ZERO256(Y4, Y5, Y6, Y7)
	TESTQ CX, CX
	JZ   finish

sum:
	VMOVUPD (BX), Y8
	VMOVUPD 32(BX), Y9
	ROW256((AX), Y0, Y1)
	ROW256((AX)(R8*1), Y2, Y3)
	ROW256((AX)(R8*2), Y4, Y5)
	ROW256((AX)(R12*1), Y6, Y7)
	NEXT(sum)

finish:
	VBROADCASTSD tile_sign(DI), Y8
	VBROADCASTSD tile_scale(DI), Y9
	FINISH256(Y0, Y1)
	FINISH256(Y2, Y3)
	FINISH256(Y4, Y5)
	FINISH256(Y6, Y7)
	ADDQ $64, SI
	CMPQ SI, $(8*const_Lanes)
	JLT  columns
	VZEROUPPER
	RET

// func rowAVX2(t *tile)
TEXT ·rowAVX2(SB), NOSPLIT, $0-8
	MOVQ t+0(FP), DI
	STRIDES
	OPERANDS
	MOVQ tile_begun(DI), SI
	VMOVUPD (SI), Y0; VMOVUPD 32(SI), Y1; VMOVUPD 64(SI), Y2; VMOVUPD 96(SI), Y3
	VMOVUPD 128(SI), Y4; VMOVUPD 160(SI), Y5; VMOVUPD 192(SI), Y6; VMOVUPD 224(SI), Y7
	TESTQ CX, CX
	JZ   finish

sum:
	VBROADCASTSD (AX), Y8
	VFMADD231PD 0(BX), Y8, Y0
	VFMADD231PD 32(BX), Y8, Y1
	VFMADD231PD 64(BX), Y8, Y2
	VFMADD231PD 96(BX), Y8, Y3
	VFMADD231PD 128(BX), Y8, Y4
	VFMADD231PD 160(BX), Y8, Y5
	VFMADD231PD 192(BX), Y8, Y6
	VFMADD231PD 224(BX), Y8, Y7
	NEXT(sum)

finish:
	VBROADCASTSD tile_sign(DI), Y8
	VBROADCASTSD tile_scale(DI), Y9
	FINISH(Y0, 0(DX), Y8, Y9)
	FINISH(Y1, 32(DX), Y8, Y9)
	FINISH(Y2, 64(DX), Y8, Y9)
	FINISH(Y3, 96(DX), Y8, Y9)
	FINISH(Y4, 128(DX), Y8, Y9)
	FINISH(Y5, 160(DX), Y8, Y9)
	FINISH(Y6, 192(DX), Y8, Y9)
	FINISH(Y7, 224(DX), Y8, Y9)
	VZEROUPPER
	RET

// The solvers work down b in blocks of four rows. R13 is the block's first row.
// Once the rows above are summed, AX is at the block's diagonal and BX at its
// part of b.
#define BLOCK \
	MOVQ R13, AX; IMULQ R8, AX; ADDQ (tile_a+factor_data)(DI), AX; \
	MOVQ tile_b(DI), BX; \
	MOVQ R13, CX

// RECIPROCAL fills a register with 1 over a value; low is its lowest part.
#define RECIPROCAL(value, low, to) VMOVSD one<>(SB), low; VDIVSD value, low, low; VBROADCASTSD low, to

// SUBSTITUTE finishes one vector of each row of a block, from the sums over the
// rows above. The reciprocals of the block's diagonal are in r0 to r3; t and u
// are scratch.
#define SUBSTITUTE(at, s0, s1, s2, s3, t, u) \
	VMOVUPD at(BX), t; VSUBPD s0, t, s0; VMULPD r0, s0, s0; VMOVUPD s0, at(BX); \
	VMOVUPD at(BX)(R10*1), t; VSUBPD s1, t, s1; \
	VBROADCASTSD (AX)(R8*1), t; VMULPD s0, t, u; \
	VSUBPD u, s1, s1; VMULPD r1, s1, s1; VMOVUPD s1, at(BX)(R10*1); \
	VMOVUPD at(BX)(R10*2), t; VSUBPD s2, t, s2; \
	VBROADCASTSD (AX)(R8*2), t; VMULPD s0, t, u; \
	VBROADCASTSD 8(AX)(R8*2), t; VFMADD231PD s1, t, u; \
	VSUBPD u, s2, s2; VMULPD r2, s2, s2; VMOVUPD s2, at(BX)(R10*2); \
	VMOVUPD at(BX)(R11*1), t; VSUBPD s3, t, s3; \
	VBROADCASTSD (AX)(R12*1), t; VMULPD s0, t, u; \
	VBROADCASTSD 8(AX)(R12*1), t; VFMADD231PD s1, t, u; \
	VBROADCASTSD 16(AX)(R12*1), t; VFMADD231PD s2, t, u; \
	VSUBPD u, s3, s3; VMULPD r3, s3, s3; VMOVUPD s3, at(BX)(R11*1)

#define RECIPROCALS(low) \
	RECIPROCAL((AX), low, r0); RECIPROCAL(8(AX)(R8*1), low, r1); \
	RECIPROCAL(16(AX)(R8*2), low, r2); RECIPROCAL(24(AX)(R12*1), low, r3)

DATA one<>(SB)/8, $1.0
GLOBL one<>(SB), RODATA, $8

#define r0 Z24
#define r1 Z25
#define r2 Z26
#define r3 Z27

// func solveAVX512(t *tile)
TEXT ·solveAVX512(SB), NOSPLIT, $0-8
	MOVQ t+0(FP), DI
	STRIDES
	LEAQ (R10)(R10*2), R11
	XORQ R13, R13

block:
	BLOCK
	ZERO512(Z0, Z1, Z2, Z3)
	ZERO512(Z4, Z5, Z6, Z7)
	ZERO512(Z8, Z9, Z10, Z11)
	ZERO512(Z12, Z13, Z14, Z15)
	TESTQ CX, CX
	JZ   finish

sum:
	LOAD512
	ROW512((AX), Z0, Z1, Z2, Z3)
	ROW512((AX)(R8*1), Z4, Z5, Z6, Z7)
	ROW512((AX)(R8*2), Z8, Z9, Z10, Z11)
	ROW512((AX)(R12*1), Z12, Z13, Z14, Z15)
	NEXT(sum)

finish:
	RECIPROCALS(X16)
	SUBSTITUTE(0, Z0, Z4, Z8, Z12, Z16, Z17)
	SUBSTITUTE(64, Z1, Z5, Z9, Z13, Z16, Z17)
	SUBSTITUTE(128, Z2, Z6, Z10, Z14, Z16, Z17)
	SUBSTITUTE(192, Z3, Z7, Z11, Z15, Z16, Z17)
	ADDQ $4, R13
	CMPQ R13, tile_rows(DI)
	JLT  block
	VZEROUPPER
	RET

#undef r0
#undef r1
#undef r2
#undef r3
#define r0 Y11
#define r1 Y12
#define r2 Y13
#define r3 Y14

// func solveAVX2(t *tile)
TEXT ·solveAVX2(SB), NOSPLIT, $0-8
	MOVQ t+0(FP), DI
	STRIDES
	LEAQ (R10)(R10*2), R11
	XORQ R13, R13

block:
	XORQ SI, SI

columns:
	BLOCK
	ADDQ SI, BX
	ZERO256(Y0, Y1, Y2, Y3)
	ZERO256(Y4, Y5, Y6, Y7)
	TESTQ CX, CX
	JZ   finish

sum:
	VMOVUPD (BX), Y8
	VMOVUPD 32(BX), Y9
	ROW256((AX), Y0, Y1)
	ROW256((AX)(R8*1), Y2, Y3)
	ROW256((AX)(R8*2), Y4, Y5)
	ROW256((AX)(R12*1), Y6, Y7)
	NEXT(sum)

finish:
	RECIPROCALS(X8)
	SUBSTITUTE(0, Y0, Y2, Y4, Y6, Y8, Y9)
	SUBSTITUTE(32, Y1, Y3, Y5, Y7, Y8, Y9)
	ADDQ $64, SI
	CMPQ SI, $(8*const_Lanes)
	JLT  columns
	ADDQ $4, R13
	CMPQ R13, tile_rows(DI)
	JLT  block
	VZEROUPPER
	RET
