// Package batch runs a call for each row of a table, and writes a folder for each and one manifest.
//
// Rows that differ only in the keys of their ends and circuits share a line, a channel each, so one run of the plant
// serves them all. The table is taken a window of rows at a time. Each window is sorted into lines, the lines run side
// by side, and the window's rows then go to the manifest in their own order. So memory does not grow with the table.
//
// Every line runs from time zero, and the plan does not depend on what has been done before. A call's folder is
// completed by a receipt, which has a fingerprint of everything on its line. A later run passes over a line whose
// receipts all match, and runs any other again whole, which gives the same samples.
package batch

import (
	"context"
	"errors"
	"runtime"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/files/audio"
)

// A Config describes a batch.
type Config struct {
	// Scenario is what each row changes. ScenarioDir is where the names of its talkers' files start from, and
	// ScenarioFiles are all the files that it names.
	Scenario      longlines.Scenario
	ScenarioDir   string
	ScenarioFiles []string
	// Settings are the key=value that were applied to the scenario, for the manifest to record.
	Settings []string
	Table    Table
	// Dir is the folder of the results. It must exist.
	Dir string
	Options

	// Program names all else that decides the samples: the program's version, and any of the user's cancellers.
	Program string
	// OnProgress hears how many rows' worth of the work is done, and of how many. OnWarning hears of each warning once.
	// Only one of them is called at a time.
	OnProgress func(done float64, rows int)
	OnWarning  func(text string)
}

// Options say how each call is run and written.
type Options struct {
	// Alone gives each call a line to itself.
	Alone bool
	// Align takes the one-way delay out of what is heard, and cuts it to the length of the longer recording.
	Align bool
	// Stems and Sources are as for package call. They need a line for each call.
	Stems, Sources bool
	// Frames is the length of every call. Zero lets the recordings and their echoes end.
	Frames int64
	// Raw describes recordings that have no header.
	Raw    audio.Raw
	Format audio.Format
	// ListenGainDB, if set, asks for listening copies with that gain.
	ListenGainDB *float64
}

// A batch is one run.
type batch struct {
	Config
	isEachAlone bool
	inputs      inputSet
	cores       cores
	messages    *messages

	// These belong to the goroutine that plans.
	names                  nameSet
	lineCount, windowCount int
}

// A window is some rows that are planned together.
type window struct {
	jobs []*job
	// running counts the lines that have not ended.
	running sync.WaitGroup
}

// Run runs the calls that are not yet in the folder, and writes the manifest. A bad row is no error: the summary
// counts it. If the context ends, the manifest marks the rows that are left.
func Run(ctx context.Context, config Config) (*Summary, error) {
	b := &batch{Config: config, cores: make(cores, runtime.GOMAXPROCS(0)), names: nameSet{}}
	var rows int
	rows, b.inputs = config.listInputs()
	b.messages = &messages{config: config, rows: rows, warned: map[string]bool{}}

	isAsked := config.Alone || config.Stems || config.Sources
	reason := config.reasonNotToShare()
	b.isEachAlone = isAsked || reason != ""
	if !isAsked && reason != "" && rows > 1 {
		b.messages.warn("each call has a line to itself, which is slower: "+reason, "")
	}

	manifest, err := createManifest(config, b.inputs)
	if err != nil {
		return nil, err
	}
	summary := newSummary(config, rows)

	windows := make(chan *window)
	var runErr error
	go func() {
		runErr = b.runWindows(ctx, windows)
		close(windows)
	}()
	for w := range windows {
		w.running.Wait()
		for _, j := range w.jobs {
			manifest.add(j)
			summary.add(j)
		}
	}
	return summary, errors.Join(runErr, manifest.commit())
}

// runWindows plans each window, starts its lines, and sends it on. Once the batch has been stopped, by the context or
// by an error that is not one row's own, it sends the rest as they are.
func (b *batch) runWindows(ctx context.Context, windows chan<- *window) error {
	lines, ctx := errgroup.WithContext(ctx)
	lines.SetLimit(cap(b.cores))
	start := func(w *window) {
		planned := b.planWindow(ctx, w.jobs)
		unplanned := len(w.jobs)
		for _, jobs := range planned {
			unplanned -= len(jobs)
			l := &line{batch: b, jobs: jobs, threads: max(1, cap(b.cores)/len(planned))}
			w.running.Add(1)
			lines.Go(func() error {
				defer w.running.Done()
				return l.run(ctx)
			})
		}
		if ctx.Err() == nil {
			b.messages.advance(float64(unplanned))
		}
		windows <- w
	}

	next := &window{}
	for r := range b.Table.rows {
		next.jobs = append(next.jobs, b.newJob(r))
		if len(next.jobs) == windowRows {
			start(next)
			next = &window{}
		}
	}
	start(next)
	return lines.Wait()
}

// base returns the scenario that every row starts from.
func (c Config) base() setup { return setup{Scenario: c.Scenario, files: c.ScenarioFiles} }

// cores has room for a token for each core. The short tasks of all the lines share them, which bounds the open files.
type cores chan struct{}

// forEach does a task for each index below count, side by side. It starts no more once the context has ended.
func (c cores) forEach(ctx context.Context, count int, task func(index int)) {
	var tasks sync.WaitGroup
	for i := 0; i < count && ctx.Err() == nil; i++ {
		c <- struct{}{}
		tasks.Go(func() {
			task(i)
			<-c
		})
	}
	tasks.Wait()
}
