package pipeline_test

import (
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines/internal/pipeline"
)

func TestEveryStageSeesEveryBlockInOrder(t *testing.T) {
	const stageCount, depth, blocks = 3, 4, 2000
	for threads := 1; threads <= 2*stageCount+1; threads++ {
		var crew pipeline.Crew
		var pipelines [2]*pipeline.Pipeline[*[]int]
		for k := range pipelines {
			var stages []func(*[]int)
			for i := range stageCount {
				seen := 0
				stages = append(stages, func(b *[]int) { *b, seen = append(*b, i, seen), seen+1 })
			}
			pipelines[k] = pipeline.New(&crew, stages, depth)
		}
		crew.Start(threads)
		for n := range blocks + depth {
			for _, p := range pipelines {
				if oldest := n - depth; oldest >= 0 {
					if got := *p.Collect(); !slices.Equal(got, []int{0, oldest, 1, oldest, 2, oldest}) {
						t.Fatalf("%d threads: block %d saw %v", threads, oldest, got)
					}
				}
				p.Submit(new([]int))
			}
		}
		crew.Close()
	}
}

// The first stage belongs to the goroutine that submits, which here never comes to run it.
func TestAWorkerTakesOverFromAnAbsentThread(t *testing.T) {
	var crew pipeline.Crew
	finished := make(chan int)
	p := pipeline.New(&crew, []func(int){func(int) {}, func(block int) { finished <- block }}, 1)
	crew.Start(2)
	defer crew.Close()
	p.Submit(7)
	if got := <-finished; got != 7 {
		t.Errorf("block %d came through", got)
	}
}
