package main

// How a run on one picture uses the heap. GOGC, if set, turns this off.

import (
	"os"
	"runtime"
	"runtime/debug"

	"github.com/finsler/finsler/internal/hugepage"
	"github.com/finsler/finsler/pipeline"
)

const (
	// scratchBytes is the garbage that may gather between collections.
	scratchBytes = 24 << 20
	// liveBytesPerPixel and liveBytes estimate what a run keeps: the picture and its mask, and the working grids.
	liveBytesPerPixel, liveBytes = 14, 3 << 20
	// countingBytesPerPixel takes the place of the first where many objects are found at full size.
	countingBytesPerPixel = 32
	minGCPercent          = 15
	largePicture          = 4 << 20 // pixels
)

// warmHeap puts the start of the heap on huge pages: faulting small ones in
// takes a quarter of a short run. The block is never touched, and the allocator
// reuses its addresses.
func warmHeap() {
	if os.Getenv("GOGC") == "" {
		hugepage.Make[byte](scratchBytes + 4*liveBytes)
		runtime.GC()
	}
}

// paceCollections collects seldom for a small picture, and keeps garbage from
// doubling a large one's memory. A few pointer-free grids cost little to collect.
func paceCollections(in *pipeline.Input) {
	if os.Getenv("GOGC") != "" {
		return
	}
	w, h := in.Picture.Image.Size()
	perPixel := liveBytesPerPixel
	if in.Request.All || len(in.Prompt.Seeds) > 0 {
		perPixel = countingBytesPerPixel
	}
	debug.SetGCPercent(max(100*scratchBytes/(liveBytes+perPixel*w*h), minGCPercent))
	if w*h >= largePicture {
		runtime.GC() // the decoder's buffers, for the next stage to reuse
	}
}
