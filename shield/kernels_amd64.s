//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// These use SSE2 alone, which every amd64 processor has. They check no index: a
// covered state has a cell, and Load has checked the rule of every cell and the
// length of every row.

// func clampRows(s *Shield, states, proposed, out []float64, statuses []Status) int
TEXT ·clampRows(SB), NOSPLIT, $0-112
	MOVQ s+0(FP), R8
	MOVQ states_base+8(FP), SI
	MOVQ proposed_base+32(FP), R9
	MOVQ out_base+56(FP), DI
	MOVQ statuses_base+80(FP), R10
	MOVQ Shield_cells(R8), R11
	MOVQ $0xffe0000000000000, R13 // the bits of infinity, without the sign

	// R12 is the last ruler.
	MOVQ  Shield_inputs(R8), R12
	IMULQ $ruler__size, R12
	LEAQ  (Shield_rulers-2*ruler__size)(R8)(R12*1), R12

	XORL CX, CX // the row
	JMP  next

row:
	XORL AX, AX                // the cell
	LEAQ Shield_rulers(R8), BX

axis:
	MOVSD     (SI), X0
	SUBSD     ruler_start(BX), X0
	MULSD     ruler_scale(BX), X0
	MOVQ      X0, DX
	CMPQ      DX, ruler_end(BX)
	JCC       done
	CVTTSD2SQ X0, DX
	IMULQ     ruler_cells(BX), AX
	ADDQ      DX, AX
	ADDQ      $8, SI
	ADDQ      $ruler__size, BX
	CMPQ      BX, R12
	JLS       axis

	// AX becomes the cell's rule.
	IMULQ  Shield_width(R8), AX
	MOVL   (R11)(AX*1), AX
	ANDL   Shield_mask(R8), AX
	IMUL3Q $rule__size, AX, AX
	ADDQ   Shield_rules(R8), AX

	// The proposal is in X0, and its bits are in DX.
	MOVSD (R9)(CX*8), X0
	MOVQ  (R9)(CX*8), DX
	LEAQ  (DX)(DX*1), BX
	CMPQ  BX, R13
	JCC   done

	MOVSD (rule_ends+side_lo)(AX), X1
	MOVSD (rule_ends+side_hi)(AX), X2
	CMPB  rule_shape(AX), $const_interval
	JNE   values

	// Of two equal numbers these keep the first operand, and so the sign of a zero.
clamp:
	MAXSD X0, X1
	MINSD X1, X2
	MOVSD X2, (DI)(CX*8)

	MOVQ  X2, BX
	CMPQ  BX, DX
	SETNE BX
	ANDB  rule_projects(AX), BX
	ADDB  rule_status(AX), BX
	MOVB  BX, (R10)(CX*1)
	INCQ  CX

next:
	CMPQ CX, statuses_len+88(FP)
	JLT  row

done:
	MOVQ CX, ret+104(FP)
	RET

values:
	CMPB rule_shape(AX), $const_twoValues
	JNE  done

	// Both ends become the nearer one.
	MOVAPD X0, X4
	SUBSD  X1, X4
	MOVAPD X2, X3
	SUBSD  X0, X3
	CMPSD  X4, X3, $1 // all ones if hi-u < u-lo
	ANDPD  X3, X2
	ANDNPD X1, X3
	ORPD   X3, X2
	MOVAPD X2, X1
	JMP    clamp

// func dots(sums, weights, x []float64)
TEXT ·dots(SB), NOSPLIT, $0-72
	MOVQ sums_base+0(FP), DI
	MOVQ sums_len+8(FP), CX      // rows left
	MOVQ weights_base+24(FP), SI
	MOVQ x_base+48(FP), R8
	MOVQ x_len+56(FP), R9
	MOVQ R9, R10
	ANDQ $~3, R10
	JMP  next

	// Two rows, at SI and DX, share the loads of x. A last odd one is taken twice.
rows:
	LEAQ    (SI)(R9*8), DX
	CMPQ    CX, $1
	CMOVQEQ SI, DX

	// dot's a and b are in X0, and c and d in X1; for the second row, in X2 and X3.
	XORPS X0, X0
	XORPS X1, X1
	XORPS X2, X2
	XORPS X3, X3
	XORL  AX, AX
	JMP   fours

four:
	MOVUPD (R8)(AX*8), X4
	MOVUPD 16(R8)(AX*8), X5
	MOVUPD (SI)(AX*8), X6
	MOVUPD 16(SI)(AX*8), X7
	MOVUPD (DX)(AX*8), X8
	MOVUPD 16(DX)(AX*8), X9
	MULPD  X4, X6
	MULPD  X5, X7
	MULPD  X4, X8
	MULPD  X5, X9
	ADDPD  X6, X0
	ADDPD  X7, X1
	ADDPD  X8, X2
	ADDPD  X9, X3
	ADDQ   $4, AX

fours:
	CMPQ AX, R10
	JLT  four
	JMP  ones

one:
	MOVSD (SI)(AX*8), X6
	MOVSD (DX)(AX*8), X8
	MULSD (R8)(AX*8), X6
	MULSD (R8)(AX*8), X8
	ADDSD X6, X0
	ADDSD X8, X2
	INCQ  AX

ones:
	CMPQ AX, R9
	JLT  one

	// X0 becomes (a + b) + (c + d) of both rows.
	MOVAPD   X0, X4
	MOVAPD   X1, X5
	UNPCKLPD X2, X0
	UNPCKHPD X2, X4
	UNPCKLPD X3, X1
	UNPCKHPD X3, X5
	ADDPD    X4, X0
	ADDPD    X5, X1
	ADDPD    X1, X0
	MOVSD    X0, (DI)
	SUBQ     $2, CX
	JLT      done
	MOVHPD   X0, 8(DI)
	ADDQ     $16, DI
	LEAQ     (DX)(R9*8), SI

next:
	TESTQ CX, CX
	JGT   rows

done:
	RET
