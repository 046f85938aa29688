package flac

// These let the tests make FLAC frames.
const (
	LeftAndSide  = leftAndSide
	SideAndRight = sideAndRight
	MidAndSide   = midAndSide
)

var UpdateCRC = updateCRC
