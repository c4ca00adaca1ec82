#include "textflag.h"

// func prefetch(base *node, offset int, indices []int32)
TEXT ·prefetch(SB), NOSPLIT, $0-40
	MOVQ  base+0(FP), AX
	MOVQ  offset+8(FP), BX
	MOVQ  indices_base+16(FP), SI
	MOVQ  indices_len+24(FP), CX
	TESTQ CX, CX
	JZ    done

next:
	MOVLQSX    (SI), DX
	ADDQ       BX, DX
	SHLQ       $4, DX // a node is 16 bytes
	PREFETCHT1 (AX)(DX*1)
	ADDQ       $4, SI
	DECQ       CX
	JNZ        next

done:
	RET
