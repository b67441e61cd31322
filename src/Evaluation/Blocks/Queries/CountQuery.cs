using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Evaluation.Blocks.Queries;

/// <summary>Asks for the number of scenarios in a working set.</summary>
internal sealed record CountQuery(MeasurePoint At) : BlockQuery<CountAnswer>(QueryKind.Count, At)
{
    public override CountAnswer ReadAnswer(double[] wire, CompositeForm form) => new((long)wire[0]);
}

/// <summary>A number of scenarios.</summary>
internal sealed class CountAnswer(long count) : BlockAnswer<CountAnswer>
{
    public long Count => count;

    public override CountAnswer Merge(CountAnswer next) => new(count + next.Count);

    public override double[] ToWire() => [count];
}
