package pipeline

import (
	"context"
	"time"
)

// A Timer records how long the stages of some pipelines have worked. It reaches the engine in a context, as a trace
// reaches package net/http, so that the packages between need no option for it. Read it while no batch is in flight.
type Timer struct {
	Pipelines []Times
}

// Times are those of one pipeline.
type Times struct {
	Name string
	// MaxInFlight is how many batches it could hold at once, with a thread for each stage.
	MaxInFlight int
	StageNames  []string
	// Busy has the time that each stage has worked.
	Busy []time.Duration
}

type timerKey struct{}

// WithTimer returns a context that asks for the pipelines that are built under it to be timed.
func WithTimer(ctx context.Context, t *Timer) context.Context {
	return context.WithValue(ctx, timerKey{}, t)
}

// TimerOf returns a context's timer, or nil.
func TimerOf(ctx context.Context) *Timer {
	t, _ := ctx.Value(timerKey{}).(*Timer)
	return t
}

// Timed adds a pipeline to a timer, and returns stages that do the same work and count their time.
// With a nil timer it returns the stages themselves.
func Timed[T any](t *Timer, times Times, stages []func(T)) []func(T) {
	if t == nil {
		return stages
	}
	times.Busy = make([]time.Duration, len(stages))
	t.Pipelines = append(t.Pipelines, times)

	timed := make([]func(T), len(stages))
	for i, stage := range stages {
		timed[i] = func(batch T) {
			began := time.Now()
			stage(batch)
			times.Busy[i] += time.Since(began)
		}
	}
	return timed
}

// Reset sets every stage's time to zero.
func (t *Timer) Reset() {
	for _, times := range t.Pipelines {
		clear(times.Busy)
	}
}
