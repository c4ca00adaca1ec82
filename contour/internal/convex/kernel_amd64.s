//go:build !purego

#include "textflag.h"

// These follow kernel.go operation by operation, eight pixels at a time.

DATA one<>+0(SB)/4, $0x3f800000
GLOBL one<>(SB), RODATA|NOPTR, $4

// func ellipseDualAVX2(px, py, lead, below, weight *float32, m *ellipseMetric, n int, floor float32)
TEXT ·ellipseDualAVX2(SB), NOSPLIT, $0-60
	MOVQ px+0(FP), DI
	MOVQ py+8(FP), SI
	MOVQ lead+16(FP), R8
	MOVQ below+24(FP), R9
	MOVQ weight+32(FP), R10
	MOVQ m+40(FP), BX
	MOVQ n+48(FP), CX
	VBROADCASTSS floor+56(FP), Y6
	VBROADCASTSS one<>(SB), Y7
	VBROADCASTSS 0(BX), Y8   // stepXX
	VBROADCASTSS 4(BX), Y9   // stepXY
	VBROADCASTSS 8(BX), Y10  // stepYY
	VBROADCASTSS 12(BX), Y11 // normXX
	VBROADCASTSS 16(BX), Y12 // normXY
	VBROADCASTSS 20(BX), Y13 // normYY
	XORQ AX, AX

loop:
	VMOVUPS (R8)(AX*4), Y1
	VSUBPS  4(R8)(AX*4), Y1, Y0 // nx
	VSUBPS  (R9)(AX*4), Y1, Y1  // ny
	VMULPS  Y0, Y8, Y2
	VMULPS  Y1, Y9, Y4
	VADDPS  Y4, Y2, Y2
	VADDPS  (DI)(AX*4), Y2, Y2  // x
	VMULPS  Y0, Y9, Y3
	VMULPS  Y1, Y10, Y4
	VADDPS  Y4, Y3, Y3
	VADDPS  (SI)(AX*4), Y3, Y3  // y
	VMULPS  Y2, Y11, Y0
	VMULPS  Y3, Y12, Y4
	VADDPS  Y4, Y0, Y0
	VMULPS  Y2, Y0, Y0
	VMULPS  Y3, Y13, Y4
	VMULPS  Y3, Y4, Y4
	VADDPS  Y4, Y0, Y0          // squared
	VMAXPS  Y6, Y0, Y0
	VSQRTPS Y0, Y0
	VMOVUPS (R10)(AX*4), Y1
	VDIVPS  Y0, Y1, Y0
	VMINPS  Y7, Y0, Y0          // shrink
	VMULPS  Y0, Y2, Y2
	VMULPS  Y0, Y3, Y3
	VMOVUPS Y2, (DI)(AX*4)
	VMOVUPS Y3, (SI)(AX*4)
	ADDQ    $8, AX
	CMPQ    AX, CX
	JLT     loop
	VZEROUPPER
	RET

// func primalAVX2(u, lead, px, py, pyAbove, force *float32, n int, step float32)
TEXT ·primalAVX2(SB), NOSPLIT, $0-60
	MOVQ u+0(FP), DI
	MOVQ lead+8(FP), SI
	MOVQ px+16(FP), R8
	MOVQ py+24(FP), R9
	MOVQ pyAbove+32(FP), R10
	MOVQ force+40(FP), R11
	MOVQ n+48(FP), CX
	VBROADCASTSS step+56(FP), Y5
	VBROADCASTSS one<>(SB), Y7
	VXORPS Y6, Y6, Y6
	XORQ   AX, AX

loop:
	VMOVUPS 4(R8)(AX*4), Y0
	VSUBPS  (R8)(AX*4), Y0, Y0
	VMOVUPS (R9)(AX*4), Y1
	VSUBPS  (R10)(AX*4), Y1, Y1
	VADDPS  Y1, Y0, Y0          // divergence
	VMULPS  Y5, Y0, Y0
	VMOVUPS (DI)(AX*4), Y2      // old
	VADDPS  (R11)(AX*4), Y2, Y1
	VSUBPS  Y0, Y1, Y1
	VMAXPS  Y6, Y1, Y1
	VMINPS  Y7, Y1, Y1          // next
	VMOVUPS Y1, (DI)(AX*4)
	VADDPS  Y1, Y1, Y1
	VSUBPS  Y2, Y1, Y1
	VMOVUPS Y1, (SI)(AX*4)
	ADDQ    $8, AX
	CMPQ    AX, CX
	JLT     loop
	VZEROUPPER
	RET
