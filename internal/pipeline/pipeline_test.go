package pipeline_test

import (
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines/internal/pipeline"
)

func TestEveryStageSeesEveryBlockInOrder(t *testing.T) {
	const stageCount, depth, blocks = 3, 4, 200
	for workers := range stageCount + 2 {
		var stages []func(*[]int)
		for i := range stageCount {
			seen := 0
			stages = append(stages, func(b *[]int) { *b, seen = append(*b, i, seen), seen+1 })
		}
		p := pipeline.New(stages, workers%2, workers, depth)
		for n := range blocks + depth {
			if oldest := n - depth; oldest >= 0 {
				if got := *p.Collect(); !slices.Equal(got, []int{0, oldest, 1, oldest, 2, oldest}) {
					t.Fatalf("%d workers: block %d saw %v", workers, oldest, got)
				}
			}
			p.Submit(new([]int))
		}
		p.Close()
	}
}
