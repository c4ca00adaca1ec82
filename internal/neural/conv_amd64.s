//go:build !purego

#include "textflag.h"

// These follow blockGo operation by operation. Y0 to Y11 hold the sums of six
// pixels, and Y12 and Y13 the weights of one input channel.

#define LOCATE(offset, pixel) \
	MOVQ offset(BX), pixel; \
	LEAQ (SI)(pixel*4), pixel

#define ACCUMULATE(pixel, low, high) \
	VBROADCASTSS (pixel)(AX*4), Y14; \
	VMULPS       Y12, Y14, Y15;      \
	VADDPS       Y15, low, low;      \
	VMULPS       Y13, Y14, Y15;      \
	VADDPS       Y15, high, high

#define STORE(low, high) \
	VMAXPS  Y14, low, low;   \
	VMAXPS  Y14, high, high; \
	VMOVUPS low, (DI);       \
	VMOVUPS high, 32(DI);    \
	LEAQ    (DI)(AX*4), DI

// func blockAVX2(out *float32, step int, in *float32, channels int, taps *tap, count int, weights *float32, floor float32)
TEXT ·blockAVX2(SB), NOSPLIT, $0-60
	MOVQ    in+16(FP), SI
	MOVQ    channels+24(FP), DI
	MOVQ    taps+32(FP), BX
	MOVQ    count+40(FP), CX
	MOVQ    weights+48(FP), DX
	VMOVUPS (DX), Y0
	VMOVUPS 32(DX), Y1
	VMOVAPS Y0, Y2
	VMOVAPS Y1, Y3
	VMOVAPS Y0, Y4
	VMOVAPS Y1, Y5
	VMOVAPS Y0, Y6
	VMOVAPS Y1, Y7
	VMOVAPS Y0, Y8
	VMOVAPS Y1, Y9
	VMOVAPS Y0, Y10
	VMOVAPS Y1, Y11

tap:
	LOCATE(0, R8)
	LOCATE(8, R9)
	LOCATE(16, R10)
	LOCATE(24, R11)
	LOCATE(32, R12)
	LOCATE(40, R13)
	XORQ AX, AX

channel:
	ADDQ    $64, DX
	VMOVUPS (DX), Y12
	VMOVUPS 32(DX), Y13
	ACCUMULATE(R8, Y0, Y1)
	ACCUMULATE(R9, Y2, Y3)
	ACCUMULATE(R10, Y4, Y5)
	ACCUMULATE(R11, Y6, Y7)
	ACCUMULATE(R12, Y8, Y9)
	ACCUMULATE(R13, Y10, Y11)
	INCQ    AX
	CMPQ    AX, DI
	JLT     channel

	ADDQ $48, BX
	DECQ CX
	JNZ  tap

	MOVQ         out+0(FP), DI
	MOVQ         step+8(FP), AX
	VBROADCASTSS floor+56(FP), Y14
	STORE(Y0, Y1)
	STORE(Y2, Y3)
	STORE(Y4, Y5)
	STORE(Y6, Y7)
	STORE(Y8, Y9)
	STORE(Y10, Y11)
	VZEROUPPER
	RET

// Here Z0 to Z5 hold the sums, and Z6 the weights.

#define ACCUMULATE512(pixel, sum) \
	VMULPS.BCST (pixel)(AX*4), Z6, Z7; \
	VADDPS      Z7, sum, sum

#define STORE512(sum) \
	VMAXPS  Z6, sum, sum; \
	VMOVUPS sum, (DI);    \
	LEAQ    (DI)(AX*4), DI

// func blockAVX512(out *float32, step int, in *float32, channels int, taps *tap, count int, weights *float32, floor float32)
TEXT ·blockAVX512(SB), NOSPLIT, $0-60
	MOVQ    in+16(FP), SI
	MOVQ    channels+24(FP), DI
	MOVQ    taps+32(FP), BX
	MOVQ    count+40(FP), CX
	MOVQ    weights+48(FP), DX
	VMOVUPS (DX), Z0
	VMOVAPS Z0, Z1
	VMOVAPS Z0, Z2
	VMOVAPS Z0, Z3
	VMOVAPS Z0, Z4
	VMOVAPS Z0, Z5

tap:
	LOCATE(0, R8)
	LOCATE(8, R9)
	LOCATE(16, R10)
	LOCATE(24, R11)
	LOCATE(32, R12)
	LOCATE(40, R13)
	XORQ AX, AX

channel:
	ADDQ    $64, DX
	VMOVUPS (DX), Z6
	ACCUMULATE512(R8, Z0)
	ACCUMULATE512(R9, Z1)
	ACCUMULATE512(R10, Z2)
	ACCUMULATE512(R11, Z3)
	ACCUMULATE512(R12, Z4)
	ACCUMULATE512(R13, Z5)
	INCQ    AX
	CMPQ    AX, DI
	JLT     channel

	ADDQ $48, BX
	DECQ CX
	JNZ  tap

	MOVQ         out+0(FP), DI
	MOVQ         step+8(FP), AX
	VBROADCASTSS floor+56(FP), Z6
	STORE512(Z0)
	STORE512(Z1)
	STORE512(Z2)
	STORE512(Z3)
	STORE512(Z4)
	STORE512(Z5)
	VZEROUPPER
	RET
