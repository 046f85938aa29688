package engine

import (
	"fmt"
	"math"
	"strings"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/internal/engine/television"
)

// A Band is a part of the line that is sent or received whole, as a real signal in its basic band.
type Band struct {
	group.Node
	Lanes int // samples of that signal in a frame
	overlapSave
}

// The overlap of each kind of band, which sets the width of its filter's skirts. All are design values.
const (
	blockOverlapFrames     = 256 // skirts of 200 Hz, which end before the next block's speech
	broadcastOverlapFrames = 32  // 1.6 kHz
	pictureOverlapFrames   = 4   // 12.8 kHz, which keeps the transforms of a wide line short
)

// IsPicture tells a television channel from a block of telephone channels.
func (b Band) IsPicture() bool { return b.FirstChannel == 0 }

// Basic returns the edges of the basic band.
func (b Band) Basic() (lowHz, highHz float64) {
	oneHz := math.Abs(b.LowHz - b.OriginHz)
	otherHz := math.Abs(b.HighHz - b.OriginHz)
	return min(oneHz, otherHz), max(oneHz, otherHz)
}

// Holds reports whether a channel lies in the band.
func (b Band) Holds(number int) bool { return b.FirstChannel <= number && number <= b.LastChannel }

// FindBand returns a block or a television channel by its name.
func (l LinkConfig) FindBand(name string) (Band, error) {
	if strings.HasPrefix(name, "television") {
		return l.findPicture(name)
	}

	blockPlan, _, err := l.Plan.Sub(name)
	if err != nil {
		return Band{}, err
	}
	layout, err := group.NewLayout(blockPlan)
	if err != nil {
		return Band{}, err
	}

	band := Band{Lanes: layout.Lanes(), overlapSave: overlapSave{overlapFrames: blockOverlapFrames}}
	// The name of the block's own plan ends in that of its node, however the user has spelt it.
	for _, node := range l.Plan.Nodes() {
		if blockPlan.Name() == l.Plan.Name()+"/"+node.Name {
			band.Node = node
			break
		}
	}
	return band, nil
}

// findPicture returns a television channel by its name.
func (l LinkConfig) findPicture(name string) (Band, error) {
	pictures := l.pictures()
	if len(pictures) == 0 {
		return Band{}, fmt.Errorf("%s carries no television: use the system g332-tv, g333-tv or g334-tv",
			l.Sections[0].System.Name)
	}
	for _, band := range pictures {
		if band.Name == name {
			return band, nil
		}
	}
	return Band{}, fmt.Errorf("there is no %.80q: use television.1, up to television.%d", name, len(pictures))
}

// pictures returns the bands of a link's television channels.
func (l LinkConfig) pictures() []Band {
	var bands []Band
	for i, picture := range l.Sections[0].System.Pictures {
		sense := float64(picture.Sideband)
		originHz := picture.CarrierHz - sense*television.CarrierHz
		oneEdgeHz := originHz + sense*television.LowHz
		otherEdgeHz := originHz + sense*television.HighHz
		bands = append(bands, Band{
			Node: group.Node{
				Name:     fmt.Sprint("television.", i+1),
				LowHz:    min(oneEdgeHz, otherEdgeHz),
				HighHz:   max(oneEdgeHz, otherEdgeHz),
				Sense:    picture.Sideband,
				OriginHz: originHz,
			},
			Lanes:       television.RateHz / channel.RateHz,
			overlapSave: overlapSave{overlapFrames: pictureOverlapFrames},
		})
	}
	return bands
}

// overlapSave holds the sizes with which a band is moved between its basic band and the line.
//
// The method is fast convolution by overlap-save. A segment of the signal is transformed, the band's
// bins are weighted by its filter and moved, and a transform of another length brings them back. So one
// pair of FFTs filters, translates and changes the rate. The filter's impulse response wraps round an
// overlap at each end of the segment, and only the hop between them is kept:
//
//	| overlap |       hop       | overlap |
type overlapSave struct {
	overlapFrames int
}

// hopFrames returns the time from one segment to the next.
func (o overlapSave) hopFrames() int { return 2 * o.overlapFrames }

// segmentFrames returns the length of a segment.
func (o overlapSave) segmentFrames() int { return o.hopFrames() + 2*o.overlapFrames }

// binHz returns the spacing of a segment's bins, which is the same at any sample rate.
func (o overlapSave) binHz() float64 { return channel.RateHz / float64(o.segmentFrames()) }

// skirtHz returns the width of each skirt of a band's filter: just enough for its impulse response to
// die away within the overlap.
func (o overlapSave) skirtHz() float64 {
	// With this product of the skirt's width and the overlap's time, it has fallen by 97 dB.
	const timeBandwidth = 6.4
	return timeBandwidth * channel.RateHz / float64(o.overlapFrames)
}

// binGains returns the band's filter, times a response and a scale, as the gains of consecutive bins of a
// line that has so many lanes.
//
// The filter is flat over the band. Each skirt is a complementary error function, which gives the impulse
// response a Gaussian envelope, and so makes it short.
func (b Band) binGains(
	lineLanes int, response filters.FrequencyResponse, scale float64,
) (firstBin int, gains []complex64) {
	// Across a skirt the function's argument runs from -reach to reach, where it is within 0.00002 of its limits.
	const reach = 3

	firstBin = max(int((b.LowHz-b.skirtHz())/b.binHz()), 1)
	nyquistBin := lineLanes * b.segmentFrames() / 2
	for bin := firstBin; bin < nyquistBin; bin++ {
		hz := float64(bin) * b.binHz()
		if hz >= b.HighHz+b.skirtHz() {
			break
		}
		beyondEdgeHz := max(b.LowHz-hz, hz-b.HighHz) // negative within the band
		shape := math.Erfc(2*reach*beyondEdgeHz/b.skirtHz()-reach) / 2
		gains = append(gains, complex64(response(hz)*complex(scale*shape, 0)))
	}
	return firstBin, gains
}

// splitCarrier splits the band's virtual carrier into the nearest bin, by which a spectrum can be moved,
// and a residual that needs a mixer. That is in cycles a sample of the basic band.
func (b Band) splitCarrier() (bin int, residual float64) {
	exactBins := b.OriginHz / b.binHz()
	wholeBins := math.Round(exactBins)
	return int(wholeBins), (exactBins - wholeBins) / float64(b.Lanes*b.segmentFrames())
}

// carrierCycles returns the phase of the band's virtual carrier at a time, in cycles. Whole cycles are
// dropped before the multiplication, to keep its precision in a long run.
func (b Band) carrierCycles(frame int64) float64 {
	cyclesPerFrame := math.Mod(b.OriginHz/channel.RateHz, 1)
	return math.Mod(cyclesPerFrame*float64(frame), 1)
}

// wrapBin returns the index in an n-point transform of a bin that may be negative, or n or more.
func wrapBin(bin, n int) int { return (bin%n + n) % n }
