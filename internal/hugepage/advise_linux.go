package hugepage

import "syscall"

// advise may be refused, and then the block just keeps its small pages.
func advise(block []byte) { _ = syscall.Madvise(block, syscall.MADV_HUGEPAGE) }
