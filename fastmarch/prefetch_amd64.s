#include "textflag.h"

// func prefetchSized(base unsafe.Pointer, size uintptr, offset int, indices []int32)
TEXT ·prefetchSized(SB), NOSPLIT, $0-48
	MOVQ  base+0(FP), AX
	MOVQ  size+8(FP), DI
	MOVQ  offset+16(FP), BX
	MOVQ  indices_base+24(FP), SI
	MOVQ  indices_len+32(FP), CX
	TESTQ CX, CX
	JZ    done

next:
	MOVLQSX    (SI), DX
	ADDQ       BX, DX
	IMULQ      DI, DX
	PREFETCHT1 (AX)(DX*1)
	ADDQ       $4, SI
	DECQ       CX
	JNZ        next

done:
	RET
