package planfile

import (
	"errors"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/files/tomlfile"
)

// A sizedBlock is a block that knows how much it would expand to, so that nothing need walk it to find out.
type sizedBlock struct {
	group.Block
	// These count all that is in it, at any depth.
	totalChannels, totalPilots int
	// source is the table that describes it, and parts are the blocks that its entries name. A standard
	// block has neither.
	source *tomlfile.Value
	parts  []*sizedBlock
}

// withSize counts the channels and pilots in a block by walking it. It is only for built-in plans,
// which are known to be small enough.
func withSize(block group.Block) *sizedBlock {
	sized := &sizedBlock{Block: block, totalPilots: len(block.Pilots)}
	if block.Kind == group.KindChannel {
		sized.totalChannels = 1
	}
	for _, child := range block.Children {
		part := withSize(child.Block)
		sized.totalChannels += part.totalChannels
		sized.totalPilots += part.totalPilots
	}
	return sized
}

// finish checks that a block's contents suit its kind, and sets its band from the key band_khz, which
// is nil if it is not given. A channel's band must be one that a channel modem can be made for.
func (b *sizedBlock) finish(bandKHz []float64) error {
	if b.Kind != group.KindChannel {
		if len(b.Children) == 0 {
			return errors.New(`it holds nothing: give it holds = [{ block = "group", carrier_khz = 120 }], or the like`)
		}
		return b.setBand(bandKHz)
	}

	if len(b.Children) > 0 || len(b.Pilots) > 0 {
		return errors.New("a channel can hold neither blocks nor pilots: put them in its parent")
	}
	if err := b.setBand(bandKHz); err != nil {
		return err
	}
	b.totalChannels = 1
	_, err := channel.Equipment{}.ForBand(b.LowHz, b.HighHz)
	return err
}

// setBand takes the band that is given. If none is, the block keeps any band of the block that it is
// like, widened to hold all that is in it. A channel has nothing in it, so it needs one or the other.
func (b *sizedBlock) setBand(bandKHz []float64) error {
	isChannel := b.Kind == group.KindChannel
	hasBand := b.HighHz != 0

	switch {
	case len(bandKHz) == 2:
		b.LowHz = hertz(bandKHz[0])
		b.HighHz = hertz(bandKHz[1])
	case bandKHz != nil, isChannel && !hasBand:
		return errors.New("give band_khz as its two edges, such as [0.3, 3.4] or [60, 108]")
	case !hasBand:
		b.LowHz, b.HighHz = b.Extent()
	case !isChannel:
		lowHz, highHz := b.Extent()
		b.LowHz = min(b.LowHz, lowHz)
		b.HighHz = max(b.HighHz, highHz)
	}
	return nil
}
