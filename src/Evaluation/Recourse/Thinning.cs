using CompositeOpt.Evaluation.Recourse.Solvers;
using CompositeOpt.Modeling.Scenarios.Sampling;

namespace CompositeOpt.Evaluation.Recourse;

/// <summary>
/// A stratified sample of a batch. The scenarios are cut into runs, and one of each run, drawn by probability, stands
/// for all of it. That keeps every weight and group as it is, and needs no order or independence of the scenarios.
/// </summary>
internal sealed class Thinning
{
    private readonly List<(int First, int End, int Chosen)> runs = [];

    /// <summary>
    /// Marks all but the chosen scenarios as skipped. The choice depends only on where the runs begin.
    /// </summary>
    /// <param name="batch">The batch.</param>
    /// <param name="firstScenario">The index of its first scenario.</param>
    /// <param name="length">The length of a run.</param>
    /// <param name="probabilities">Those of the batch; empty if they are equal.</param>
    public void Choose(StageBatch batch, long firstScenario, int length, ReadOnlySpan<double> probabilities)
    {
        runs.Clear();
        var draws = new RandomStream(0, nameof(Thinning));
        for (int first = 0, end; first < batch.Count && length > 1; first = end)
        {
            end = (int)Math.Min(first + length - ((firstScenario + first) % length), batch.Count);
            double mass = 0;
            for (var s = first; s < end; s++)
                mass += probabilities.IsEmpty ? 1 : probabilities[s];

            var left = mass * draws[firstScenario + first];
            var chosen = first;
            for (; chosen < end - 1; chosen++)
            {
                left -= probabilities.IsEmpty ? 1 : probabilities[chosen];
                if (!(left > 0))
                    break;
            }

            batch.Statuses.AsSpan(first..end).Fill(StageStatus.Skipped);
            batch.Statuses[chosen] = StageStatus.Pending;
            runs.Add((first, end, chosen));
        }
    }

    /// <summary>Gives every scenario in a column of the batch the entry of the one that stands for it.</summary>
    public void Spread(Span<double> column)
    {
        foreach (var (first, end, chosen) in runs)
            column[first..end].Fill(column[chosen]);
    }
}
