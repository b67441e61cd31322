using CompositeOpt.Core.Risk;
using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>The outcomes of a measure's expression at one point, as held by blocks. It joins their answers.</summary>
internal sealed class BlockOutcomes(
    ScenarioView view, BlockQuery query, double unit, OutcomeSummary summary, CancellationToken cancellation)
    : IOutcomes
{
    public OutcomeSummary Summary => summary;

    /// <summary>The probability of a weight of 1 in the blocks' sums.</summary>
    public static double Unit(CompositeForm form, BlockQuery query) =>
        form.ProbabilityColumn is null ? 1.0 / query.ScenarioLimit : 1;

    /// <summary>Has the blocks evaluate the expression. Returns null if it is not finite in every scenario.</summary>
    /// <param name="view">The scenarios.</param>
    /// <param name="query">The measure and the point.</param>
    /// <param name="unit">The probability of a weight of 1.</param>
    /// <param name="cancellation">Stops this and every later question.</param>
    public static async Task<BlockOutcomes?> EvaluateAsync(
        ScenarioView view, BlockQuery query, double unit, CancellationToken cancellation)
    {
        var stride = Quantile.StrideFor(view.Count);
        var answers = await view.AskAsync(query with { Kind = QueryKind.Summary, Parameters = [stride] }, cancellation);
        var (least, largest) = (double.PositiveInfinity, double.NegativeInfinity);
        foreach (var answer in answers)
            (least, largest) = (Math.Min(least, answer[0]), Math.Max(largest, answer[1]));
        return double.IsFinite(least) && double.IsFinite(largest)
            ? new BlockOutcomes(
                view, query, unit, new OutcomeSummary(least, largest, view.Count, Sample(answers, 2, stride, unit)), cancellation)
            : null;
    }

    /// <summary>
    /// The outcome at which an upper tail of the given probability begins, and how many scenarios reach it. Nothing if some outcome
    /// is not finite.
    /// </summary>
    public static async Task<double[]> EdgeAsync(
        CompositeForm form, ScenarioView view, BlockQuery query, double mass, CancellationToken cancellation)
    {
        if (await EvaluateAsync(view, query, Unit(form, query), cancellation) is not { } outcomes)
            return [];
        var edge = await Quantile.FindAsync(outcomes, mass);
        return [edge.Value, (edge.Above + edge.At).Count];
    }

    public async Task<Moments> MomentsAsync(Density density)
    {
        var sums = PairwiseSum.Of(await AskAsync(QueryKind.Moments, density.ToParameters()), 3);
        return new Moments(sums[0] * unit, sums[1] * unit, sums[2] * unit);
    }

    public async Task<Bracket> BracketAsync(double lower, double upper, long stride)
    {
        var answers = await AskAsync(QueryKind.Bracket, [lower, upper, stride]);
        var sums = PairwiseSum.Of(answers, ValueScans.BracketWidth);
        Share Part(int part) => new(sums[2 * part] * unit, sums[(2 * part) + 1]);
        return new Bracket(
            Part(0), Part(1), Part(2), Part(lower < upper ? 3 : 1), Sample(answers, ValueScans.BracketWidth, stride, unit));
    }

    public async Task<double[]> ValuesAsync() => [.. (await AskAsync(QueryKind.Values, [])).SelectMany(values => values)];

    public Task<double[][]> AskAsync(QueryKind kind, double[] parameters) =>
        view.AskAsync(query with { Kind = kind, Parameters = parameters }, cancellation);

    private static OutcomeSample Sample(double[][] answers, int offset, long stride, double unit)
    {
        var count = 0;
        foreach (var answer in answers)
            count += (answer.Length - offset) / 2;
        var (values, probabilities, next) = (new double[count], new double[count], 0);
        foreach (var answer in answers)
        {
            for (var k = offset; k < answer.Length; k += 2, next++)
                (values[next], probabilities[next]) = (answer[k], answer[k + 1] * unit);
        }

        return new OutcomeSample(values, probabilities, stride);
    }
}
