package batch

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/longlines-fdm/longlines"
)

// A line is the jobs that share one run of the plant.
type line struct {
	*batch
	jobs    []*job
	threads int

	// setups has, for each job, the scenario of its call alone.
	setups      map[*job]setup
	fingerprint string
	// reported is the share of its work that the user has been told of.
	reported float64
}

// run completes each of the line's jobs, or gives it an error. The error that it returns stops the whole batch.
func (l *line) run(ctx context.Context) error {
	if ctx.Err() != nil {
		return nil
	}
	l.prepare()
	for _, j := range l.jobs {
		if j.err == nil {
			j.outcome = readReceipt(l.folderOf(j), l.fingerprint)
			j.wasKept = j.outcome != nil
		}
	}

	err := l.runJobs(ctx, slices.DeleteFunc(slices.Clone(l.jobs), hasFailed))
	if ctx.Err() != nil {
		return nil // What has failed was only stopped.
	}
	l.report(1)
	return err
}

func hasFailed(j *job) bool { return j.err != nil }

// report tells the user that a share of the line's work is done.
func (l *line) report(share float64) {
	share = min(share, 1)
	if share > l.reported {
		l.messages.advance((share - l.reported) * float64(len(l.jobs)))
		l.reported = share
	}
}

// prepare makes each job's scenario, and the fingerprint of all that decides the line's samples.
func (l *line) prepare() {
	columns := l.Table.columns
	route, routeErr := l.base().with(columns, l.jobs[0].cells, column.isOfRoute)

	hash := sha256.New()
	fmt.Fprintln(hash, l.Program, l.describeOptions(), route.TOML())
	for _, path := range route.files {
		// The scenario's text holds its filters and plans, but only the names of its recordings.
		if info, err := os.Stat(path); err == nil {
			fmt.Fprintln(hash, contentStamp(path, info))
		}
	}

	l.setups = map[*job]setup{}
	for _, j := range l.jobs {
		if routeErr != nil {
			j.err = routeErr
			continue
		}
		var own setup
		own, j.err = route.with(columns, j.cells, column.isOfCall)
		if j.err != nil {
			continue
		}
		own.Seed = j.seed
		if j.channel != 0 {
			own.Circuit.Channel = strconv.Itoa(j.channel)
		}
		l.setups[j] = own
		fmt.Fprintf(hash, "%q %d %q %q %v\n", j.name, j.seed, own.Circuit.Channel, l.keysOfCall(j), j.recordings)
	}
	l.fingerprint = fmt.Sprintf("%x", hash.Sum(nil))
}

// contentStamp returns text that changes when a file does. That is a hash of a small file, which may be saved again
// unchanged or copied with the results. For a large one it is the size and the time.
func contentStamp(path string, info os.FileInfo) string {
	const largestHashed = 1 << 20

	if !info.Mode().IsRegular() {
		return ""
	}
	if info.Size() > largestHashed {
		return fmt.Sprint(info.Size(), info.ModTime().UnixNano())
	}
	content, _ := os.ReadFile(path) // The call will report a file that cannot be read.
	return fmt.Sprintf("%x", sha256.Sum256(content))
}

// describeOptions returns text that differs for any options that give other files.
func (o Options) describeOptions() string {
	gain := "none"
	if o.ListenGainDB != nil {
		gain = fmt.Sprint(*o.ListenGainDB)
	}
	o.ListenGainDB = nil
	o.Alone = false // whose effect shows in the plan
	return fmt.Sprintf("%+v %s", o, gain)
}

// keysOfCall returns the value that a job's call has for each key in which the calls of a line may differ, but for its
// channel.
func (l *line) keysOfCall(j *job) map[string]string {
	values := map[string]string{}
	for i, c := range l.Table.columns {
		switch {
		case !c.isOfCall() || c.name == channelKey:
		case c.dir != "": // The key now holds the file's content.
			values[c.name] = valueOf(l.setups[j].Scenario, c.name)
		default:
			values[c.name] = j.values[i]
		}
	}
	return values
}

// scenarioOf returns the scenario in which the first of some jobs is the own call, and the others are further calls.
func (l *line) scenarioOf(jobs []*job) longlines.Scenario {
	scenario := l.setups[jobs[0]].Scenario
	scenario.Calls = slices.Clone(scenario.Calls)
	for _, j := range jobs[1:] {
		tables := map[string]map[string]string{"a": {}, "b": {}, "circuit": {}}
		for name, value := range l.keysOfCall(j) {
			table, key, _ := strings.Cut(name, ".")
			tables[table][key] = value
		}
		scenario.Calls = append(scenario.Calls, longlines.Call{
			Channel: strconv.Itoa(j.channel), A: tables["a"], B: tables["b"], Circuit: tables["circuit"],
		})
	}
	return scenario
}

// runJobs runs some jobs together, if any of them is pending.
//
// A fault may show only once the plant is built, as does a recording that is too quiet for its stated level. Each half
// of the jobs is then run apart, and so on, until the one at fault is alone and has an error of its own.
func (l *line) runJobs(ctx context.Context, jobs []*job) error {
	if !l.hasWork(ctx, jobs) {
		return nil
	}
	jobs, conditions, err := l.conditionsOfValid(ctx, jobs)
	if err == nil {
		l.warnOfIdleKeys(jobs)
		err = l.runValid(ctx, jobs, conditions)
	}

	switch {
	case err == nil || ctx.Err() != nil || errors.Is(err, errSpool):
		return err
	case len(jobs) == 1:
		jobs[0].err = err
		return nil
	}
	half := len(jobs) / 2
	if err := l.runJobs(ctx, jobs[:half]); err != nil {
		return err
	}
	return l.runJobs(ctx, jobs[half:])
}

// runValid runs some jobs that have conditions. A call that sings fills its channel with a tone as loud as the limiter
// allows, and a few such would overload the line for the others. So each of those is run apart.
func (l *line) runValid(ctx context.Context, jobs []*job, conditions []longlines.Conditions) error {
	outcomes, err := l.cores.calculateOutcomes(ctx, conditions)
	if err != nil {
		return err
	}
	if len(jobs) == 1 {
		return l.runAlone(ctx, jobs[0], conditions[0], outcomes[0])
	}

	var stable []*job
	var apart [][]*job
	for i, j := range jobs {
		if outcomes[i].sings {
			apart = append(apart, []*job{j})
		} else {
			stable = append(stable, j)
		}
	}
	if len(apart) == 0 {
		return l.runShared(ctx, jobs, conditions, outcomes)
	}
	for _, group := range append(apart, stable) {
		if err := l.runJobs(ctx, group); err != nil {
			return err
		}
	}
	return nil
}

// hasWork reports whether any job is pending and valid. So a line is not run again only for rows that will be refused
// again. If there is none, it gives each of those its error.
func (l *line) hasWork(ctx context.Context, jobs []*job) bool {
	errs := map[*job]error{}
	for _, j := range jobs {
		if !j.isPending() {
			continue
		}
		errs[j] = l.setups[j].Validate()
		if errs[j] == nil || ctx.Err() != nil {
			return ctx.Err() == nil
		}
	}
	for j, err := range errs {
		j.err = err
	}
	return false
}

// conditionsOfValid returns those of some jobs that can run, and their conditions on one line. It gives the others
// their errors. Checking each alone costs far more than checking them together, so that is done only if one is bad.
func (l *line) conditionsOfValid(ctx context.Context, jobs []*job) ([]*job, []longlines.Conditions, error) {
	conditions, err := l.scenarioOf(jobs).Conditions()
	if err == nil || len(jobs) == 1 {
		return jobs, conditions, err
	}

	l.cores.forEach(ctx, len(jobs), func(i int) { jobs[i].err = l.setups[jobs[i]].Validate() })
	if err := ctx.Err(); err != nil {
		return jobs, nil, err
	}
	valid := slices.DeleteFunc(slices.Clone(jobs), hasFailed) // of which hasWork has found one
	conditions, err = l.scenarioOf(valid).Conditions()
	return valid, conditions, err
}

// warnOfIdleKeys warns of keys that rows set to no purpose. That takes as long as a call does, so it looks at the first
// few rows that differ in which cells they fill, or in a cell that is a word.
func (l *line) warnOfIdleKeys(jobs []*job) {
	const mostRows = 8

	seen := map[string]bool{}
	for _, j := range jobs {
		var kind strings.Builder
		for i, c := range l.Table.columns {
			if c.dir == "" && !c.isNote() {
				fmt.Fprintf(&kind, "%t %q", j.cells[i] == "", strings.Trim(j.values[i], "+-.0123456789"))
			}
		}
		if seen[kind.String()] || len(seen) == mostRows {
			continue
		}
		seen[kind.String()] = true

		for _, warning := range l.setups[j].Warnings() {
			// The others are the scenario's own, and the user has had those.
			if l.Table.columnIndex(warning.Key) >= 0 {
				l.messages.warn(warning.Text, j.name)
			}
		}
	}
}
