package dicom

import "slices"

// Tag is an attribute's group and element.
type Tag uint32

// The attributes that are kept. All others, the patient's among them, are
// skipped unread.
const (
	SliceThickness       Tag = 0x00180050
	SpacingBetweenSlices Tag = 0x00180088
	TriggerTime          Tag = 0x00181060
	ImagerPixelSpacing   Tag = 0x00181164
	RegionUnitX          Tag = 0x00186024
	RegionUnitY          Tag = 0x00186026
	RegionDeltaX         Tag = 0x0018602c
	RegionDeltaY         Tag = 0x0018602e
	SeriesUID            Tag = 0x0020000e
	InstanceNumber       Tag = 0x00200013
	ImagePosition        Tag = 0x00200032
	ImageOrientation     Tag = 0x00200037
	TemporalPosition     Tag = 0x00200100
	SamplesPerPixel      Tag = 0x00280002
	Photometric          Tag = 0x00280004
	PlanarConfiguration  Tag = 0x00280006
	NumberOfFrames       Tag = 0x00280008
	Rows                 Tag = 0x00280010
	Columns              Tag = 0x00280011
	PixelSpacing         Tag = 0x00280030
	BitsAllocated        Tag = 0x00280100
	BitsStored           Tag = 0x00280101
	HighBit              Tag = 0x00280102
	PixelRepresentation  Tag = 0x00280103
	BurnedInAnnotation   Tag = 0x00280301
	WindowCenter         Tag = 0x00281050
	WindowWidth          Tag = 0x00281051
	RescaleIntercept     Tag = 0x00281052
	RescaleSlope         Tag = 0x00281053
	WindowFunction       Tag = 0x00281056
	RedPaletteDescriptor Tag = 0x00281101 // green and blue follow each of these three
	RedPalette           Tag = 0x00281201
	RedSegmentedPalette  Tag = 0x00281221
	GridFrameOffsets     Tag = 0x3004000c
	DoseGridScaling      Tag = 0x3004000e
	UltrasoundRegions    Tag = 0x00186011
	ModalityLUT          Tag = 0x00283000
	transferSyntax       Tag = 0x00020010
	planePosition        Tag = 0x00209113
	planeOrientation     Tag = 0x00209116
	pixelMeasures        Tag = 0x00289110
	frameWindow          Tag = 0x00289132
	valueTransformation  Tag = 0x00289145
	sharedGroups         Tag = 0x52009229
	perFrameGroups       Tag = 0x52009230
	floatPixelData       Tag = 0x7fe00008
	doubleFloatPixelData Tag = 0x7fe00009
	pixelData            Tag = 0x7fe00010
	item                 Tag = 0xfffee000
	itemDelimiter        Tag = 0xfffee00d
	sequenceDelimiter    Tag = 0xfffee0dd
)

func (t Tag) group() uint16 { return uint16(t >> 16) }

// keptValue leaves out the groups that describe the patient and the study.
func (t Tag) keptValue() bool {
	switch t {
	case transferSyntax, SliceThickness, SpacingBetweenSlices, TriggerTime, ImagerPixelSpacing,
		RegionUnitX, RegionUnitY, RegionDeltaX, RegionDeltaY,
		SeriesUID, InstanceNumber, ImagePosition, ImageOrientation, TemporalPosition, GridFrameOffsets, DoseGridScaling:
		return true
	}
	return t >= SamplesPerPixel && t <= RedSegmentedPalette+2
}

func (t Tag) keptSequence() bool {
	return t == UltrasoundRegions || t == ModalityLUT || t == sharedGroups || t == perFrameGroups || slices.Contains(functionalGroups[:], t)
}

// functionalGroups are the sequences whose one item holds attributes of a frame.
var functionalGroups = [...]Tag{planePosition, planeOrientation, pixelMeasures, frameWindow, valueTransformation}
