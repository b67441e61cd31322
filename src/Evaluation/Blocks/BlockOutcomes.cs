using CompositeOpt.Core.Risk;
using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>The outcomes of a measure's expression at one point, as held by blocks.</summary>
internal sealed class BlockOutcomes(
    ScenarioView view, MeasurePoint at, double unit, OutcomeSummary summary, CancellationToken cancellation)
    : IOutcomes
{
    public OutcomeSummary Summary => summary;

    public MeasurePoint At => at;

    /// <summary>The probability of a weight of 1 in the blocks' sums.</summary>
    public static double Unit(CompositeForm form, MeasurePoint at) =>
        form.ProbabilityColumn is null ? 1.0 / at.ScenarioLimit : 1;

    /// <summary>Has the blocks evaluate the expression. Returns null if it is not finite in every scenario.</summary>
    /// <param name="form">The form.</param>
    /// <param name="view">The scenarios.</param>
    /// <param name="at">The measure and the point.</param>
    /// <param name="cancellation">Stops this and every later question.</param>
    public static async Task<BlockOutcomes?> EvaluateAsync(
        CompositeForm form, ScenarioView view, MeasurePoint at, CancellationToken cancellation)
    {
        var stride = Quantile.StrideFor(view.Count);
        var answer = await view.AskAsync(new SummaryQuery(at, stride), cancellation);
        if (!double.IsFinite(answer.Least) || !double.IsFinite(answer.Largest))
            return null;

        var unit = Unit(form, at);
        var sample = answer.Sample.ToOutcomes(stride, unit);
        var summary = new OutcomeSummary(answer.Least, answer.Largest, view.Count, sample);
        return new BlockOutcomes(view, at, unit, summary, cancellation);
    }

    /// <summary>Where an upper tail of the given probability begins; null if some outcome is not finite.</summary>
    public static async Task<TailEdge?> EdgeAsync(
        CompositeForm form, ScenarioView view, MeasurePoint at, double mass, CancellationToken cancellation)
    {
        var outcomes = await EvaluateAsync(form, view, at, cancellation);
        if (outcomes is null)
            return null;
        var edge = await Quantile.FindAsync(outcomes, mass);
        return new TailEdge(edge.Value, (edge.Above + edge.At).Count);
    }

    public async Task<Moments> MomentsAsync(Density density)
    {
        var sums = await AskAsync(new MomentsQuery(at, density));
        return new Moments(sums.Mass * unit, sums.First * unit, sums.Second * unit);
    }

    public async Task<Bracket> BracketAsync(double lower, double upper, long stride)
    {
        var found = await AskAsync(new BracketQuery(at, lower, upper, stride));
        var atLower = lower < upper ? found.AtLower : found.AtUpper;
        var sample = found.Sample.ToOutcomes(stride, unit);
        return new Bracket(Scaled(found.Above), Scaled(found.AtUpper), Scaled(found.Inside), Scaled(atLower), sample);
    }

    public async Task<double[]> ValuesAsync() => (await AskAsync(new ValuesQuery(at))).Values.Joined();

    /// <summary>Puts another question to the same scenarios.</summary>
    public Task<TAnswer> AskAsync<TAnswer>(BlockQuery<TAnswer> query)
        where TAnswer : BlockAnswer<TAnswer> => view.AskAsync(query, cancellation);

    private Share Scaled(Share weighted) => new(weighted.Mass * unit, weighted.Count);
}
