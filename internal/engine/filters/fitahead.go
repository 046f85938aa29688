package filters

import (
	"sync"
	"sync/atomic"
)

// A fitJob is one distinct piece of a path, and what is asked of its fit.
type fitJob struct {
	piece path
	goal  fitGoal
}

// FitAhead fits the paths of the terminal's multiplexer on up to so many threads, and leaves them in the set's cache.
// The multiplexer would otherwise fit them one by one. It stops at a path that cannot be fitted, which is for the
// multiplexer to report.
func (l *LinkFilters) FitAhead(threads int) {
	if threads < 2 || l.fitsInSeries(Send) == 0 {
		return
	}
	jobs := l.sendFitJobs()
	queue := make(chan fitJob, len(jobs))
	for _, job := range jobs {
		queue <- job
	}
	close(queue)

	var hasFailed atomic.Bool
	var workers sync.WaitGroup
	for range min(threads, len(jobs)) {
		workers.Go(func() {
			for job := range queue {
				if hasFailed.Load() {
					return
				}
				result, err := l.set.fit(l.ctx, job.piece, job.goal)
				if err != nil || !result.residual.isAcceptable() {
					hasFailed.Store(true)
				}
			}
		})
	}
	workers.Wait()
}

// sendFitJobs lists the distinct fits that the terminal's multiplexer needs, for both sidebands of every channel.
func (l *LinkFilters) sendFitJobs() []fitJob {
	t := l.newTerminalFilters(Send, func(s signal) path { return l.senderPath(s, Terminal) })

	var signals []signal
	for _, c := range l.channels {
		wanted := l.channelSignal(c.Number)
		signals = append(signals, wanted)
		if l.sidebandOf(c.Number, Send) != nil {
			signals = append(signals, wanted.unwantedSideband())
		}
	}

	var jobs []fitJob
	isListed := map[string]bool{}
	for _, s := range signals {
		for _, piece := range t.cut(t.pathOf(s)) {
			goal := t.fitGoal(s, piece)
			key := fitKey(piece, goal)
			if !isListed[key] {
				isListed[key] = true
				jobs = append(jobs, fitJob{piece: piece, goal: goal})
			}
		}
	}
	return jobs
}
