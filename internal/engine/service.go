package engine

import (
	"slices"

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

// InService reports whether a channel lies in the band of any of some services.
func InService(services []Service, number int) bool {
	return slices.ContainsFunc(services, func(s Service) bool { return s.Holds(number) })
}

// suppressPilots returns a terminal's filters, which may be nil, less the pilots of the blocks that
// services replace. Those pilots are then not sent, and their blocks not regulated.
func suppressPilots(terminalFilters group.Filters, services []Service) group.Filters {
	if len(services) == 0 {
		return terminalFilters
	}
	return pilotSuppressor{filters: terminalFilters, services: services}
}

// A pilotSuppressor is a [group.Filters] that stops the pilots within services, and leaves all else to
// other filters.
type pilotSuppressor struct {
	filters  group.Filters // nil if there are none
	services []Service
}

// Channel returns a channel's filters, unchanged.
func (p pilotSuppressor) Channel(number int) ([]dsp.LaneFilter, error) {
	if p.filters == nil {
		return nil, nil
	}
	return p.filters.Channel(number)
}

// UnwantedSideband returns the filters of a channel's other sideband, if it has a band-pass filter, unchanged.
func (p pilotSuppressor) UnwantedSideband(number int) ([]dsp.LaneFilter, error) {
	return filters.UnwantedSideband(p.filters, number)
}

// Pilot returns a pilot's gain, which is zero if it belongs to a service's block or to one within that.
func (p pilotSuppressor) Pilot(pilot group.Pilot) float64 {
	for _, service := range p.services {
		if pilot.Kind <= service.Kind && service.Holds(pilot.FirstChannel) {
			return 0
		}
	}
	if p.filters == nil {
		return 1
	}
	return p.filters.Pilot(pilot)
}

// buildBandSenders builds all that a link adds to its line whole: the services, a test card as the
// traffic of any other television channel, and a broadcast transmitter.
func (l *link) buildBandSenders(c *Config, d *direction) error {
	if l.way == AB {
		if err := l.addServices(c, d); err != nil {
			return err
		}
		if err := l.addTestCards(c, d); err != nil {
			return err
		}
	}
	if c.BroadcastHz > 0 && l.isFirst() {
		return l.addBroadcast(d, c.BroadcastHz)
	}
	return nil
}

// addServices opens each service, and has the link send it at its own level.
func (l *link) addServices(c *Config, d *direction) error {
	unity := func(*Settings) float64 { return 1 }
	for i, service := range c.Services {
		source, err := service.Open()
		if err != nil {
			return keys.InTable("service", i, err)
		}
		response := l.filters().BlockResponse(service.Node, filters.Send)
		input := &feed{blame: blameTable("service", i), source: source}
		if err := l.addBandSender(d, service.Band, response, input, unity); err != nil {
			return err
		}
	}
	return nil
}

// addTestCards has the link send a test card in each television channel that has no service.
func (l *link) addTestCards(c *Config, d *direction) error {
	// No two studios are in step, so each card starts at another of this many places in the picture.
	const startingPlaces = 7

	var testCard []float32
	for i, band := range l.config.pictures() {
		hasService := slices.ContainsFunc(c.Services, func(s Service) bool { return s.Name == band.Name })
		if hasService {
			continue
		}
		if testCard == nil {
			testCard = television.Send(television.TestCard())
		}

		start := (i + l.index) * television.FrameSamples / startingPlaces % television.FrameSamples
		input := &feed{source: &audio.Loop{Samples: testCard, At: start}}
		response := l.filters().BlockResponse(band.Node, filters.Send)
		if err := l.addBandSender(d, band, response, input, testCardGain); err != nil {
			return err
		}
	}
	return nil
}

// testCardGain switches the test cards off with the rest of the traffic.
func testCardGain(settings *Settings) float64 {
	if settings.Load == testsignals.None {
		return 0
	}
	return 1
}

// A broadcast is made in a basic band of its own, sampled at 32 kHz, with its carrier at a quarter of that.
const (
	broadcastLanes          = 4
	broadcastBasicCarrierHz = broadcastLanes * channel.RateHz / 4
	// broadcastSidebandHz is the top of its speech, and so the width of each sideband.
	broadcastSidebandHz = 3400
	// broadcastPeakDepth is its greatest depth of modulation, a design value.
	broadcastPeakDepth = 0.8
)

// addBroadcast has a transmitter's signal enter the link's line. It passes none of the terminal's filters.
func (l *link) addBroadcast(d *direction, carrierHz float64) error {
	samples, err := broadcastSignal()
	if err != nil {
		return err
	}
	band := Band{
		Node: group.Node{
			LowHz:    carrierHz - broadcastSidebandHz,
			HighHz:   carrierHz + broadcastSidebandHz,
			OriginHz: carrierHz - broadcastBasicCarrierHz,
		},
		Lanes:       broadcastLanes,
		overlapSave: overlapSave{overlapFrames: broadcastOverlapFrames},
	}
	input := &feed{source: &audio.Loop{Samples: samples}}
	gainOf := func(settings *Settings) float64 { return settings.BroadcastGain }
	if err := l.addBandSender(d, band, filters.None().Gain, input, gainOf); err != nil {
		return err
	}
	l.broadcast = l.bandSenders[len(l.bandSenders)-1]
	return nil
}

// broadcastSignal returns a carrier of 0 dBm0, amplitude-modulated by a built-in voice. It holds whole
// cycles of the carrier, so that it can be looped.
func broadcastSignal() ([]float32, error) {
	// At a quarter of the rate, one cycle of a cosine is these samples.
	carrier := [...]float32{1, 0, -1, 0}

	speech, err := voices.B().Resample(broadcastLanes*channel.RateHz, broadcastSidebandHz)
	if err != nil {
		return nil, err
	}
	length, _ := speech.Len() // that of a built-in voice is known
	samples := make([]float32, int(length)/len(carrier)*len(carrier))
	if _, err := speech.Read(samples); err != nil {
		return nil, err
	}

	speechPeak := max(slices.Max(samples), -slices.Min(samples))
	speechGain := broadcastPeakDepth / speechPeak
	carrierPeak := float32(level.Line.Peak(0))
	for i, sample := range samples {
		envelope := carrierPeak * (1 + speechGain*sample)
		samples[i] = envelope * carrier[i%len(carrier)]
	}
	return samples, nil
}
