package longlines

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/longlines-fdm/longlines/internal/engine"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
)

// A Call is a further two-way call on the same line. Its ends and its circuit have the scenario's own keys, as the
// events leave them, but for those that it sets itself.
type Call struct {
	Channel string `toml:"channel" doc:"The channel: a number, a path, or call or last, with any step, as in call+1."`
	AFile   string `toml:"a_file" form:"path" doc:"What its A says, relative to the scenario file. With none, that party is silent."`
	BFile   string `toml:"b_file" form:"path" doc:"What its B says."`

	A       map[string]string `toml:"a" doc:"The keys of [a] that differ in this call."`
	B       map[string]string `toml:"b" doc:"The keys of [b] that differ in this call."`
	Circuit map[string]string `toml:"circuit" doc:"The keys of [circuit] that differ in this call."`
}

// callKeys are the keys that each call has for itself.
type callKeys struct {
	Circuit Circuit `toml:"circuit"`
	A       End     `toml:"a"`
	B       End     `toml:"b"`
}

// end returns the end that sends one way, and the name of its table.
func (k *callKeys) end(way engine.Way) (*End, string) {
	if way == engine.AB {
		return &k.A, "a"
	}
	return &k.B, "b"
}

// set gives a key such as "b.balance" a value in one call.
func (k *callKeys) set(name, value string) (keys.Key, error) {
	key, err := keys.Find(k, name)
	if err != nil {
		return key, err
	}
	switch key.Name {
	case "circuit.channel":
		return key, errors.New("a further call has no circuit.channel: use its own key channel")
	case "circuit.tandem":
		return key, errors.New("circuit.tandem cuts the route for every call: set it for the whole scenario")
	}
	return key, key.Set(value)
}

// changes returns the keys that the call sets, such as "b.balance", with their values.
func (c Call) changes() map[string]string {
	changes := map[string]string{}
	for table, values := range map[string]map[string]string{"a": c.A, "b": c.B, "circuit": c.Circuit} {
		for name, value := range values {
			changes[table+"."+strings.ToLower(name)] = value
		}
	}
	return changes
}

// file returns the recording of the party who sends one way.
func (c Call) file(way engine.Way) string {
	if way == engine.AB {
		return c.AFile
	}
	return c.BFile
}

// callCount returns the number of calls: the scenario's own, which has the index 0, and the further ones.
func (s Scenario) callCount() int { return 1 + len(s.Calls) }

// keysOfCall returns the keys of the call with an index.
func (s Scenario) keysOfCall(index int) (callKeys, error) {
	own := callKeys{Circuit: s.Circuit, A: s.A, B: s.B}
	if index == 0 {
		return own, nil
	}
	changes := s.Calls[index-1].changes()
	for _, name := range slices.Sorted(maps.Keys(changes)) {
		if _, err := own.set(name, changes[name]); err != nil {
			err = fmt.Errorf("call %d: %w", index, err)
			return own, &textfile.Error{Key: fmt.Sprintf("call.%d.%s", index, name), Err: err}
		}
	}
	return own, nil
}

// blameCall makes an error name the call with an index, unless that is the scenario's own.
func blameCall(index int, err error) error {
	if index == 0 || err == nil {
		return err
	}
	return keys.InTable("call", index-1, err)
}

// placeCalls finds the channel of every call, and resolves what cannot change of each.
func (r *resolved) placeCalls(s Scenario) error {
	ownChannel, err := r.findOwnChannel(s.Circuit.Channel)
	if err != nil {
		return err
	}
	finder := channelFinder{route: &r.Config, last: r.commonChannels(), call: ownChannel}

	r.callOnChannel = map[int]int{}
	for index := range s.callCount() {
		own, err := s.keysOfCall(index)
		if err != nil {
			return err
		}
		number := ownChannel
		if index > 0 {
			number, err = r.findFreeChannel(s.Calls[index-1].Channel, finder)
		}
		if err != nil {
			return blameCall(index, keys.Wrap("channel", err))
		}
		if err := r.placeCall(s, own.Circuit, number); err != nil {
			return blameCall(index, err)
		}
	}
	return nil
}

// findFreeChannel returns the channel that a further call names, unless another call has it.
func (r *resolved) findFreeChannel(name string, finder channelFinder) (int, error) {
	if strings.TrimSpace(name) == "" {
		return 0, errors.New(`it has none: add channel = "call+1", or a number`)
	}
	number, err := finder.find(name)
	if err != nil {
		return 0, err
	}
	if other, isTaken := r.callOnChannel[number]; isTaken {
		return 0, fmt.Errorf("channel %d is the one that %s: choose another", number, describeCallOn(other))
	}
	return number, nil
}

// describeCallOn ends the sentence "channel 5 is the one that", for the call with an index.
func describeCallOn(index int) string {
	if index == 0 {
		return "A and B talk on"
	}
	return fmt.Sprintf("call %d is on", index)
}

// placeCall adds the next call, with a circuit on the channel with a number.
func (r *resolved) placeCall(s Scenario, circuit Circuit, number int) error {
	index := len(r.Calls)
	call := engine.CallConfig{
		Channel:      number,
		Compandor:    circuit.Compandor,
		Conditioning: circuit.Conditioning == filters.M1020,
		Signalling:   circuit.signallingLevel(),
		Blame:        func(err error) error { return blameCall(index, err) },
	}
	for link := range r.Links {
		call.LossErrorsDB = append(call.LossErrorsDB, circuit.LossDeviationDB*s.lossErrorDraw(index, number, link))
	}

	if call.Signalling != 0 {
		if err := r.checkSignallingPasses(number); err != nil {
			return err
		}
	}
	r.callOnChannel[number] = index
	r.Calls = append(r.Calls, call)
	return nil
}

// seedName returns the name that seeds a part of the call with an index, on the channel with a number. A further call
// is known by its channel, so that adding one leaves the others' noise as it was.
func seedName(part string, index, number int) string {
	if index == 0 {
		return part
	}
	return fmt.Sprint(part, " of channel ", number)
}

// SingleCall returns the scenario of one call with no other calls on the line. The index 0 is the scenario's own, and
// the further ones follow. What the seed has drawn for its subscribers is written out as their keys. A stated TELR
// becomes the other end's echo loss, and a stated round trip extra delay, so that either stays as it is when the
// result is changed.
func (s Scenario) SingleCall(index int) (Scenario, error) {
	if index < 0 || index >= s.callCount() {
		return Scenario{}, fmt.Errorf("there is no call %d: use 0 to %d", index, len(s.Calls))
	}
	if own, _ := s.keysOfCall(0); len(s.Calls) == 0 && !own.dependsOnRoute() {
		return s, nil
	}
	r, err := s.resolve()
	if err != nil {
		return Scenario{}, err
	}
	return r.singleCall(s, index)
}

// singleCall is [Scenario.SingleCall] for the scenario that was resolved.
func (r *resolved) singleCall(s Scenario, index int) (Scenario, error) {
	own, err := s.keysOfCall(index)
	if err != nil {
		return Scenario{}, err
	}
	config, settings := r.Calls[index], r.Start.Calls[index]
	s.drawSubscribers(&own, config.Channel)
	own.restateTELRs(settings.Ends)
	own.Circuit.RoundTripMs = nil
	s.Route.ExtraDelayMs += framesInMs(settings.AddedDelayFrames)

	if index > 0 {
		// The scenario's own call would draw other errors of loss.
		for _, lossDB := range config.LossErrorsDB {
			own.Circuit.LossDB += lossDB
		}
		own.Circuit.LossDeviationDB = 0
		own.Circuit.Channel = strconv.Itoa(config.Channel)
		s.Talkers = slices.Clone(s.Talkers)
		for i := range s.Talkers {
			s.Talkers[i].Channel = strconv.Itoa(r.Talkers[i].Channel) // "call" would now name another
		}
	}

	s.Events = s.eventsOfCall(index)
	s.Circuit, s.A, s.B = own.Circuit, own.A, own.B
	s.Calls = nil
	return s, nil
}

// eventsOfCall returns the events as they are for the call with an index, were it the scenario's own.
func (s Scenario) eventsOfCall(index int) []Event {
	overridden := map[string]string{}
	if index > 0 {
		overridden = s.Calls[index-1].changes()
	}

	var events []Event
	for _, i := range s.eventOrder() {
		event := s.Events[i]
		changes := map[string]string{}
		for _, key := range event.sortedKeys() {
			list, callIndex, inner, _ := keys.SplitInList(strings.ToLower(key))
			_, isOverridden := overridden[strings.ToLower(key)]
			switch {
			case list == "call" && callIndex == index-1:
				changes[inner] = event.Set[key]
				overridden[inner] = event.Set[key]
			case list != "call" && !isOverridden:
				changes[key] = event.Set[key]
			}
		}
		if len(changes) > 0 {
			event.Set = changes
			events = append(events, event)
		}
	}
	return events
}
