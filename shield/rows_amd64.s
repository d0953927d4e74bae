//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// This uses SSE2 alone, which every amd64 processor has. It checks no index: a
// covered state has a cell, and Load has checked the rule of every cell.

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
