package batch

import (
	"cmp"
	"context"
	"fmt"
	"hash/fnv"
	"io"
	"math/bits"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines"
)

// This file gives each row its line, its channel and its seed. They depend on the table, the scenario and the
// recordings, and on nothing else: not on the number of cores, nor on what an earlier run has finished.

const (
	// maxCallsPerLine bounds the memory of a line. With this many, the line itself is a small part of the cost.
	maxCallsPerLine = 300
	// windowRows is how many rows are planned together. It bounds the memory of the plan.
	windowRows = 8 * maxCallsPerLine
	// derivedSeeds is the number of seeds that a line may be given. A spreadsheet shows any of them whole.
	derivedSeeds = 1_000_000_000
)

// A job is a row on its way through the batch.
type job struct {
	row
	isFirst bool // in the table
	// values has, for each column, the value that the call has.
	values     []string
	recordings [parties]recording
	talkers    [parties]talker
	// These are true if the row draws a subscriber, and if it states its own seed.
	isRandom, statesSeed bool
	// statedChannel is the value of circuit.channel, or empty if the batch may choose.
	statedChannel string

	// These are what the plan gives it. The line counts from 1, and is 0 for a row that is bad from the start.
	line, channel, seed int

	// outcome is nil until the call's files are complete. wasKept says that an earlier run wrote them.
	outcome *outcome
	wasKept bool
}

// frames returns the length of the longer of the job's recordings.
func (j *job) frames() int64 { return max(j.recordings[0].frames, j.recordings[1].frames) }

// isPending reports whether the job has still to be run.
func (j *job) isPending() bool { return j.outcome == nil && j.err == nil }

// planWindow sorts some jobs into lines, and returns those. It gives an error to each job that it finds to be bad.
func (b *batch) planWindow(ctx context.Context, jobs []*job) (lines [][]*job) {
	b.surveyRecordings(ctx, jobs)

	var routes []string
	onRoute := map[string][]*job{}
	for _, j := range jobs {
		if j.err != nil {
			continue
		}
		route := b.routeOf(j)
		if onRoute[route] == nil {
			routes = append(routes, route)
		}
		onRoute[route] = append(onRoute[route], j)
	}

	for _, route := range routes {
		if ctx.Err() != nil {
			return nil
		}
		for i, line := range b.planRoute(onRoute[route]) {
			b.lineCount++
			// The routes of earlier windows are not remembered, so any later line is taken to have one before it.
			seed := seedOf(line, i == 0 && b.windowCount == 0)
			for _, j := range line {
				j.line, j.seed = b.lineCount, seed
			}
			lines = append(lines, line)
		}
	}
	b.windowCount++
	return lines
}

// newJob checks a row's name and cells, as far as that can be done without reading a file.
func (b *batch) newJob(r row) *job {
	j := &job{row: r, isFirst: len(b.names) == 0, values: slices.Clone(r.cells)}
	if err := b.names.claim(r.name); j.err == nil {
		j.err = err
	}
	if j.err != nil {
		return j
	}

	scenario := b.Scenario
	columns := b.Table.columns
	for _, i := range settingOrder(columns) {
		if r.cells[i] == "" {
			continue
		}
		j.err = scenario.Set(columns[i].name, r.cells[i])
		if j.err != nil {
			return j
		}
		j.statesSeed = j.statesSeed || columns[i].name == seedKey
	}

	for i, c := range columns {
		if c.dir == "" && !c.isNote() || c.name == "system" && r.cells[i] == "" {
			j.values[i] = valueOf(scenario, c.name)
		}
	}
	j.seed = scenario.Seed
	j.talkers = [parties]talker{talkerAt(scenario.A, scenario.Circuit), talkerAt(scenario.B, scenario.Circuit)}
	j.isRandom = scenario.A.Subscriber == "random" || scenario.B.Subscriber == "random"
	j.statedChannel = scenario.Circuit.Channel
	return j
}

// surveyRecordings reads each recording of some jobs once, for its length and its digest.
func (b *batch) surveyRecordings(ctx context.Context, jobs []*job) {
	var paths []string
	indexOf := map[string]int{}
	for _, j := range jobs {
		for _, file := range j.speech {
			if _, isListed := indexOf[file.path]; !isListed && file.path != "" && j.err == nil {
				indexOf[file.path] = len(paths)
				paths = append(paths, file.path)
			}
		}
	}

	found := make([]recording, len(paths))
	errs := make([]error, len(paths))
	b.cores.forEach(ctx, len(paths), func(i int) { found[i], errs[i] = b.readRecording(ctx, paths[i], io.Discard) })
	if ctx.Err() != nil {
		return
	}

	for _, j := range jobs {
		for party, file := range j.speech {
			if j.err == nil && file.path != "" {
				j.recordings[party], j.err = found[indexOf[file.path]], errs[indexOf[file.path]]
			}
		}
	}
}

// routeOf returns text that is the same for two jobs if they can be on one line.
func (b *batch) routeOf(j *job) string {
	var route strings.Builder
	fmt.Fprint(&route, j.statesSeed, j.statedChannel != "")
	for i, c := range b.Table.columns {
		if c.isOfRoute() {
			fmt.Fprintf(&route, "%q", j.values[i])
		}
	}
	return route.String()
}

// planRoute sorts the jobs of one route into lines, and gives a channel to each that shares one.
func (b *batch) planRoute(jobs []*job) (lines [][]*job) {
	eachAlone := slices.Collect(slices.Chunk(jobs, 1))
	if len(jobs) == 1 || b.isEachAlone {
		return eachAlone
	}
	route, err := b.base().with(b.Table.columns, jobs[0].cells, column.isOfRoute)
	if err != nil {
		return eachAlone // Each will meet the error for itself.
	}
	plant := plantOf(route.Scenario)

	// A line runs until its longest call has ended, so calls of like length go together. Lengths within a factor of two
	// count as alike. A finer order would fill a line with copies of one recording, whose syllables would coincide.
	slices.SortStableFunc(jobs, func(x, y *job) int {
		return cmp.Compare(bits.Len64(uint64(y.frames())), bits.Len64(uint64(x.frames())))
	})
	if jobs[0].statedChannel != "" {
		return placeOnStatedChannels(jobs, plant)
	}

	channels, err := channelsInOrder(plant)
	if err != nil {
		return eachAlone
	}
	limit := loadLimitOf(plant.Traffic, len(channels))
	for len(jobs) > 0 {
		count := limit.callsThatFit(jobs[:min(len(jobs), len(channels), maxCallsPerLine)])
		for i, j := range jobs[:count] {
			j.channel = channels[i]
		}
		lines = append(lines, jobs[:count])
		jobs = jobs[count:]
	}
	return lines
}

// plantOf returns a scenario without the keys of its call, which a row may replace and which may not suit the route.
func plantOf(scenario longlines.Scenario) longlines.Scenario {
	plain := longlines.Default()
	plain.Circuit.Tandem = scenario.Circuit.Tandem
	scenario.A, scenario.B, scenario.Circuit = plain.A, plain.B, plain.Circuit
	return scenario
}

// channelsInOrder returns the channels that calls may have, in the order in which they take them. That goes outward
// from the scenario's own channel. It takes every second channel first, so that calls are next to each other only on a
// line that is over half full.
func channelsInOrder(scenario longlines.Scenario) ([]int, error) {
	own, err := scenario.CircuitChannel()
	if err != nil {
		return nil, err
	}
	free, err := scenario.FreeChannels()
	if err != nil {
		return nil, err
	}
	distance := func(number int) int { return max(number-own, own-number) }
	slices.SortStableFunc(free, func(x, y int) int {
		return cmp.Or(distance(x)%2-distance(y)%2, distance(x)-distance(y))
	})
	return append([]int{own}, free...), nil
}

// placeOnStatedChannels puts each job on the first line that has its channel free.
func placeOnStatedChannels(jobs []*job, plant longlines.Scenario) (lines [][]*job) {
	numberOf := map[string]int{}
	uses := map[int]int{}
	var layers [][]*job
	for _, j := range jobs {
		if numberOf[j.statedChannel] == 0 {
			plant.Circuit.Channel = j.statedChannel
			numberOf[j.statedChannel], j.err = plant.CircuitChannel()
		}
		if j.err != nil {
			continue
		}
		j.channel = numberOf[j.statedChannel]
		layer := uses[j.channel]
		uses[j.channel]++
		if layer == len(layers) {
			layers = append(layers, nil)
		}
		layers[layer] = append(layers[layer], j)
	}

	for _, layer := range layers {
		lines = slices.AppendSeq(lines, slices.Chunk(layer, maxCallsPerLine))
	}
	return lines
}

// seedOf returns the seed of a line. That is the scenario's or the rows' own, unless the line would then repeat the
// subscribers of any other, or the noise of an earlier shared line of its route.
func seedOf(line []*job, isFirstOfRoute bool) int {
	first := line[0]
	repeatsNoise := len(line) > 1 && !isFirstOfRoute
	repeatsSubscribers := slices.ContainsFunc(line, func(j *job) bool { return j.isRandom }) &&
		!slices.ContainsFunc(line, func(j *job) bool { return j.isFirst })
	if first.statesSeed || !repeatsNoise && !repeatsSubscribers {
		return first.seed
	}
	hash := fnv.New64a()
	fmt.Fprint(hash, first.seed, " ", first.name)
	return int(hash.Sum64() % derivedSeeds)
}

// reasonNotToShare says what, in the scenario, needs a line for each call. It is empty if nothing does.
func (c Config) reasonNotToShare() string {
	s := c.Scenario
	switch {
	case len(s.Talkers) > 0 || len(s.Calls) > 0:
		return "the scenario has talkers or further calls, which belong beside one call"
	case s.A.Canceller != nil || s.B.Canceller != nil:
		return "each call runs its own copy of your echo canceller"
	case len(s.Events) > 0:
		return "the scenario has events, which are timed from the start of one call"
	case s.Circuit.Channel != "" && c.Table.columnIndex(channelKey) < 0:
		return fmt.Sprintf(`the scenario puts its call on channel %q, which --set %s= would free`,
			s.Circuit.Channel, channelKey)
	default:
		return ""
	}
}
