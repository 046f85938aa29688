package pipeline_test

import (
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines/internal/engine/pipeline"
)

func TestEveryStageSeesEveryBatchInOrder(t *testing.T) {
	const stageCount, depth, batches = 3, 4, 2000
	for threads := 1; threads <= 2*stageCount+1; threads++ {
		var pool pipeline.Pool
		var pipelines [2]*pipeline.Pipeline[*[]int]
		for k := range pipelines {
			var stages []func(*[]int)
			for i := range stageCount {
				seen := 0
				stages = append(stages, func(b *[]int) { *b, seen = append(*b, i, seen), seen+1 })
			}
			pipelines[k] = pipeline.New(&pool, stages, depth)
		}
		pool.Start(threads)
		for n := range batches + depth {
			for _, p := range pipelines {
				if oldest := n - depth; oldest >= 0 {
					if got := *p.Collect(); !slices.Equal(got, []int{0, oldest, 1, oldest, 2, oldest}) {
						t.Fatalf("%d threads: batch %d saw %v", threads, oldest, got)
					}
				}
				p.Submit(new([]int))
			}
		}
		pool.Close()
	}
}

// The first stage belongs to the goroutine that submits, which here never comes to run it.
func TestAWorkerTakesOverFromAnAbsentThread(t *testing.T) {
	var pool pipeline.Pool
	finished := make(chan int)
	p := pipeline.New(&pool, []func(int){func(int) {}, func(batch int) { finished <- batch }}, 1)
	pool.Start(2)
	defer pool.Close()
	p.Submit(7)
	if got := <-finished; got != 7 {
		t.Errorf("batch %d came through", got)
	}
}
