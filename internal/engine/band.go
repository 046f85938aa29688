package engine

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/television"
)

// A Band is a part of the line that is sent or received whole, as a real signal in its basic band.
type Band struct {
	group.Node
	Lanes int // samples of that signal in a frame
	pieces
}

// Pictures returns the bands of a link's television channels.
func (l Link) Pictures() (bands []Band) {
	for i, p := range l.Sections[0].System.Pictures {
		sense := float64(p.Sideband)
		n := group.Node{Name: fmt.Sprint("television.", i+1), Sense: p.Sideband, OriginHz: p.CarrierHz - sense*television.CarrierHz}
		one, other := n.OriginHz+sense*television.LowHz, n.OriginHz+sense*television.HighHz
		n.LowHz, n.HighHz = min(one, other), max(one, other)
		bands = append(bands, Band{n, television.RateHz / channel.RateHz, pieces{overlapFrames: 4}})
	}
	return bands
}

// IsPicture tells a television channel from a block of telephone channels.
func (b Band) IsPicture() bool { return b.FirstChannel == 0 }

// Basic returns the edges of the basic band.
func (b Band) Basic() (lowHz, highHz float64) {
	one, other := math.Abs(b.LowHz-b.OriginHz), math.Abs(b.HighHz-b.OriginHz)
	return min(one, other), max(one, other)
}

// Holds reports whether a channel lies in the band.
func (b Band) Holds(number int) bool { return b.FirstChannel <= number && number <= b.LastChannel }

// FindBand returns a block or a television channel by its name.
func (l Link) FindBand(name string) (Band, error) {
	if strings.HasPrefix(name, "television") {
		pictures := l.Pictures()
		if i := slices.IndexFunc(pictures, func(b Band) bool { return b.Name == name }); i >= 0 {
			return pictures[i], nil
		} else if len(pictures) > 0 {
			return Band{}, fmt.Errorf("there is no %.80q: use television.1, up to television.%d", name, len(pictures))
		}
		return Band{}, fmt.Errorf("%s carries no television: use the system g332-tv, g333-tv or g334-tv", l.Sections[0].System.Name)
	}
	block, _, err := l.Plan.Sub(name)
	if err != nil {
		return Band{}, err
	}
	layout, err := group.NewLayout(block)
	if err != nil {
		return Band{}, err
	}
	nodes := l.Plan.Nodes()
	node := nodes[slices.IndexFunc(nodes, func(n group.Node) bool { return block.Name() == l.Plan.Name()+"/"+n.Name })]
	return Band{node, layout.Lanes(), pieces{overlapFrames: 256}}, nil
}

// A band is moved by overlap-save, in pieces that overlap by so many frames on each side. Its filter is
// flat over the band, with skirts just wide enough for its response to die away within the overlap.
type pieces struct{ overlapFrames int }

func (p pieces) hopFrames() int    { return 2 * p.overlapFrames }
func (p pieces) windowFrames() int { return 4 * p.overlapFrames }
func (p pieces) binHz() float64    { return channel.RateHz / float64(p.windowFrames()) }
func (p pieces) skirtHz() float64  { return 6.4 * channel.RateHz / float64(p.overlapFrames) }

// filter returns the band's filter, times a gain and a scale, for its own bins of a line with so many lanes.
func (b Band) filter(lanes int, gain func(hz float64) complex128, scale float64) (firstBin int, gains []complex64) {
	firstBin = max(int((b.LowHz-b.skirtHz())/b.binHz()), 1)
	for bin := firstBin; float64(bin)*b.binHz() < b.HighHz+b.skirtHz() && bin < lanes*b.windowFrames()/2; bin++ {
		hz := float64(bin) * b.binHz()
		skirt := math.Erfc(6*max(b.LowHz-hz, hz-b.HighHz)/b.skirtHz()-3) / 2
		gains = append(gains, complex64(gain(hz)*complex(scale*skirt, 0)))
	}
	return firstBin, gains
}

// origin splits the band's carrier into whole bins, and what is left in cycles a sample of the basic band.
func (b Band) origin() (bin int, rest float64) {
	bins := b.OriginHz / b.binHz()
	return int(math.Round(bins)), (bins - math.Round(bins)) / float64(b.Lanes*b.windowFrames())
}

// cycles returns the phase of that carrier at a time.
func (b Band) cycles(frame int64) float64 {
	return math.Mod(math.Mod(b.OriginHz/channel.RateHz, 1)*float64(frame), 1)
}
