package engine

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/internal/engine/television"
	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/internal/signal/voices"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/testsignals"
)

// A Service is a wideband signal from A to B, in place of a block's channels or in a television channel.
type Service struct {
	Band
	Open func() (Source, error)
}

// services returns those that go one way.
func (c *Config) services(way Way) []Service {
	if way == AB {
		return c.Services
	}
	return nil
}

// vacated are a terminal's filters, which may be nil, less the pilots of the blocks that services replace.
type vacated struct {
	group.Filters
	services []Service
}

func vacate(f group.Filters, services []Service) group.Filters {
	if len(services) == 0 {
		return f
	}
	return vacated{f, services}
}

func (v vacated) Channel(number int) ([]dsp.LaneFilter, error) {
	if v.Filters == nil {
		return nil, nil
	}
	return v.Filters.Channel(number)
}

func (v vacated) Pilot(p group.Pilot) float64 {
	switch {
	case slices.ContainsFunc(v.services, func(s Service) bool { return p.Kind <= s.Kind && s.Holds(p.FirstChannel) }):
		return 0
	case v.Filters == nil:
		return 1
	}
	return v.Filters.Pilot(p)
}

// newBandSenders returns all that a link adds to its line whole: the services, a test card as the
// traffic of any other television channel, and a broadcast transmitter.
func newBandSenders(c *Config, d *direction, l *link) (all []*bandSender, err error) {
	add := func(b Band, response func(hz float64) complex128, f *feed, gain func(*Settings) float64) {
		s, errBand := newBandSender(b, l.lanes, response)
		f.width, f.aheadFrames, f.gain = b.Lanes, b.hopFrames()+b.overlapFrames, 1
		s.input, s.gainIn = len(d.feeds), gain
		all, d.feeds, err = append(all, s), append(d.feeds, f), cmp.Or(err, errBand)
	}
	services, own := c.services(d.way), l.Filters[d.way]
	for i, s := range services {
		source, err := s.Open()
		if err != nil {
			return nil, keys.InTable("service", i, err)
		}
		add(s.Band, own.Block(s.Node, filters.Send), &feed{table: "service", index: i, source: source}, func(*Settings) float64 { return 1 })
	}
	testCard := sync.OnceValue(func() []float32 { return television.Send(television.TestCard()) })
	for i, b := range l.Pictures() {
		if d.way == AB && !slices.ContainsFunc(services, func(s Service) bool { return s.Name == b.Name }) {
			// No two studios are in step.
			card := &audio.Loop{Samples: testCard(), At: (i + l.index) * television.FrameSamples / 7 % television.FrameSamples}
			add(b, own.Block(b.Node, filters.Send), &feed{source: card}, func(now *Settings) float64 {
				if now.Load == testsignals.None {
					return 0
				}
				return 1
			})
		}
	}
	if c.BroadcastHz > 0 && l.index == 0 {
		band, source, err := newBroadcast(c.BroadcastHz)
		if err != nil {
			return nil, err
		}
		add(band, filters.None().Gain, &feed{source: source}, func(now *Settings) float64 { return now.Broadcast })
	}
	return all, err
}

// newBroadcast returns a carrier of 0 dBm0, whose amplitude carries speech.
func newBroadcast(carrierHz float64) (Band, Source, error) {
	const lanes, sidebandHz, deepest = 4, 3400, 0.8
	band := Band{group.Node{LowHz: carrierHz - sidebandHz, HighHz: carrierHz + sidebandHz, OriginHz: carrierHz - channel.RateHz}, lanes, pieces{overlapFrames: 32}}
	speech, err := voices.B().Resample(lanes*channel.RateHz, sidebandHz)
	if err != nil {
		return band, nil, err
	}
	length, _ := speech.Len()
	samples := make([]float32, length/lanes*lanes)
	_, err = speech.Read(samples)
	depth := deepest / max(slices.Max(samples), -slices.Min(samples))
	for i, v := range samples {
		samples[i] = float32(level.Line.Peak(0)) * (1 + depth*v) * [lanes]float32{1, 0, -1, 0}[i%lanes]
	}
	return band, &audio.Loop{Samples: samples}, err
}

// A bandSender puts a signal on the line from its basic band. What it sends lags its input by a hop and an overlap.
type bandSender struct {
	Band
	coupling
	input  int // in batch.feeds
	gainIn func(*Settings) float64

	basic    *dsp.FFT
	samples  []float32 // a window of the input
	shifted  []complex64
	firstBin int
	gains    []complex64

	line     *dsp.RealFFT
	spectrum []complex64
	window   []float32
	age      int // frames into the hop
}

func newBandSender(b Band, lanes int, response func(hz float64) complex128) (*bandSender, error) {
	n := b.Lanes * b.windowFrames()
	s := &bandSender{
		Band: b, samples: make([]float32, n), shifted: make([]complex64, n),
		spectrum: make([]complex64, lanes*b.windowFrames()/2+1), window: dsp.Floats(lanes * b.windowFrames()),
	}
	s.firstBin, s.gains = b.filter(lanes, response, 1/float64(n))
	var errBasic, errLine error
	s.basic, errBasic = dsp.NewFFT(n)
	s.line, errLine = dsp.NewRealFFT(len(s.window))
	return s, cmp.Or(errBasic, errLine)
}

func (s *bandSender) send(line []float32, b *batch) {
	for _, now := range b.changes {
		s.set(s.gainIn(now))
	}
	lanes := len(line) / b.frames
	for done := 0; done < b.frames; {
		n := min(b.frames-done, s.hopFrames()-s.age)
		copy(s.samples[(2*s.overlapFrames+s.age)*s.Lanes:], b.feeds[s.input][done*s.Lanes:][:n*s.Lanes])
		s.add(line[done*lanes:][:n*lanes], s.window[(s.overlapFrames+s.age)*lanes:], lanes)
		if done, s.age = done+n, (s.age+n)%s.hopFrames(); s.age == 0 {
			s.hop(b.frame + int64(done-s.overlapFrames))
		}
	}
}

// hop fills the window that begins at a frame. It is the reverse of [receivedBlock.translate].
func (s *bandSender) hop(frame int64) {
	n := len(s.shifted)
	originBin, rest := s.origin()
	carrier, step := cmplx.Rect(1, 2*math.Pi*s.cycles(frame)), cmplx.Rect(1, 2*math.Pi*rest)
	for i, x := range s.samples {
		s.shifted[i], carrier = complex(x*float32(real(carrier)), x*float32(imag(carrier))), carrier*step
	}
	s.basic.Forward(s.shifted, s.shifted)
	at := ((s.firstBin-originBin)%n + n) % n
	for i, gain := range s.gains {
		s.spectrum[s.firstBin+i] = gain * s.shifted[at]
		if at++; at == n {
			at = 0
		}
	}
	s.line.Inverse(s.window, s.spectrum)
	copy(s.samples, s.samples[s.hopFrames()*s.Lanes:])
}
