package live

import (
	"fmt"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/line"
)

// SourceCount is the number of [longlines.Causes].
const SourceCount = 16

// A Source is one cause of what the listener hears, which they can solo or mute.
type Source struct {
	Name string `json:"name"`
	// Text says what it is, and Key is the scenario's key that moves it.
	Text string `json:"text"`
	Key  string `json:"key"`
	// Absent says why the call has none of it. It is empty if the call may have some.
	Absent string `json:"absent,omitempty"`
}

// sources describes each of those at a design's ear.
func (e *Engine) sources(d *design) []Source {
	causes, atB := longlines.Causes()
	if d.monitor.ownParty() == partyB {
		causes = atB
	}
	absent := e.absentSources(d)

	var sources []Source
	for _, cause := range causes {
		sources = append(sources, Source{Name: cause.Name, Text: cause.Meaning, Key: cause.Key, Absent: absent[cause.Name]})
	}
	return sources
}

// absentSources says why a design has none of a voice, by the source's name.
func (e *Engine) absentSources(d *design) map[string]string {
	// With an ear at each end, each voice is speech at one of them, and may be an echo at the other.
	if d.monitor.Ear == EarBoth {
		return nil
	}

	absent := map[string]string{}
	ownParty := d.monitor.ownParty()
	ownEnd := endOf(d.simulated, ownParty)
	if !e.speaks(1-ownParty, d.monitor) {
		absent["speech"] = "the far party is silent"
	}
	if d.figures.EchoLossDB == noPathLossDB {
		absent["echo"] = "the far end has no echo path"
	}
	if !ownEnd.Sidetone || ownEnd.Termination == "four-wire" {
		absent["sidetone"] = "it is switched off"
	}
	if !e.speaks(ownParty, d.monitor) {
		absent["echo"] = "the party at this ear is silent"
		absent["sidetone"] = "the party at this ear is silent"
	}
	return absent
}

// keepsSources reports whether the simulation of a design is to part the call by cause. An engine that has the option
// always does, so that a solo needs no new simulation. But the exact model takes four times the work for that, and so
// waits to be asked.
func (e *Engine) keepsSources(d *design) bool {
	return d.monitor.mixesSources() || e.readsSources && d.simulated.Route.Model != line.Exact
}

// namesInGroup returns the sources that a name in a solo or a mute stands for. The three groups are the stems.
func namesInGroup(name string) []string {
	switch name {
	case "far":
		return []string{"speech"}
	case "crosstalk":
		return []string{"far-end", "near-end", "go-to-return", "adjacent", "within-group", "station"}
	case "noise":
		return []string{"thermal", "second-order", "third-order", "equipment", "interference", "local"}
	default:
		return []string{name}
	}
}

// expandSources returns a list of sources, with commas between them, in which each group is replaced by its members.
// An error names the list as an address does.
func expandSources(listName, list string) (string, error) {
	var known, names []string
	causes, _ := longlines.Causes()
	for _, cause := range causes {
		known = append(known, cause.Name)
	}
	for name := range strings.FieldsFuncSeq(list, func(r rune) bool { return r == ',' }) {
		for _, member := range namesInGroup(name) {
			if !slices.Contains(known, member) {
				return "", fmt.Errorf("%s=%.80s names no source: use %s", listName, name, strings.Join(known, ", "))
			}
			if !slices.Contains(names, member) {
				names = append(names, member)
			}
		}
	}
	return strings.Join(names, ","), nil
}

// sourceGains has a gain for each source.
type sourceGains [SourceCount]float32

// mixesSources reports whether a monitor has a solo or a mute.
func (m Monitor) mixesSources() bool { return m.Solo != "" || m.Mute != "" }

// wantedGains returns 1 for each source that a monitor hears, and 0 for the others. A mute overrules a solo.
func (m Monitor) wantedGains() (gains sourceGains) {
	solo, mute := strings.Split(m.Solo, ","), strings.Split(m.Mute, ",")
	causes, _ := longlines.Causes()
	for i, cause := range causes {
		if (m.Solo == "" || slices.Contains(solo, cause.Name)) && !slices.Contains(mute, cause.Name) {
			gains[i] = 1
		}
	}
	return gains
}

// A mixer takes sources out of what the ears hear.
type mixer struct {
	// cuts is how far each source has been faded out, from 0 to 1.
	cuts  sourceGains
	mixed [2][stepFrames]float32
}

// mix returns the latest step of a simulation at a design's two ears, with the sources that are wanted. It takes what
// those ears hear of the whole call.
func (m *mixer) mix(s *simulation, d *design, left, right []float32) (mixedLeft, mixedRight []float32) {
	// fadeStep takes a source in or out in 5 ms, without a click.
	const fadeStep = 1.0 / 40

	if m.cuts == (sourceGains{}) && !d.monitor.mixesSources() {
		return left, right
	}
	clear(m.mixed[:])
	if s.sources[partyA] == nil {
		// A simulation that has them is being built. Until then, the whole call must not pass for a solo.
		for i, gain := range d.sourceGains {
			m.cuts[i] = 1 - gain
		}
		return m.mixed[0][:], m.mixed[1][:]
	}

	parties := d.monitor.partiesHeard()
	for source, cut := range m.cuts {
		rightSamples := s.sources[parties[1]][source]
		for i, sample := range s.sources[parties[0]][source] {
			cut += min(max(1-d.sourceGains[source]-cut, -fadeStep), fadeStep)
			m.mixed[0][i] += (1 - cut) * sample
			m.mixed[1][i] += (1 - cut) * rightSamples[i]
		}
		m.cuts[source] = cut
	}
	return m.mixed[0][:], m.mixed[1][:]
}

// sourceMeters has a psophometer for each source at each party.
type sourceMeters [2][SourceCount]*psophometer

// newSourceMeters returns meters that have read nothing.
func newSourceMeters() (*sourceMeters, error) {
	var meters sourceMeters
	for party := range meters {
		for source := range meters[party] {
			meter, err := newPsophometer()
			if err != nil {
				return nil, err
			}
			meters[party][source] = meter
		}
	}
	return &meters, nil
}

// add takes the next samples of the sources at both parties.
func (m *sourceMeters) add(sources [2][][]float32) {
	for party := range m {
		for source, samples := range sources[party] {
			m[party][source].add(samples)
		}
	}
}

// read returns each source's level in dBm0p, as the mean of the powers at a monitor's two ears. Nil meters read the
// floor.
func (m *sourceMeters) read(monitor Monitor) (levels [SourceCount]float64) {
	parties := monitor.partiesHeard()
	for source := range levels {
		var meanSquare float64
		if m != nil {
			meanSquare = (m[parties[0]][source].meanSquare + m[parties[1]][source].meanSquare) / 2
		}
		levels[source] = shownLevelDBm0(meanSquare)
	}
	return levels
}
