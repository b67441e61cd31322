using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Evaluation.Blocks.Queries;

/// <summary>Asks for the outcome of every scenario.</summary>
internal sealed record ValuesQuery(MeasurePoint At) : BlockQuery<ValuesAnswer>(QueryKind.Values, At)
{
    public override ValuesAnswer ReadAnswer(double[] wire, CompositeForm form) => new(new Pieces(wire));
}

/// <summary>The outcomes, in the scenarios' order.</summary>
internal sealed class ValuesAnswer(Pieces values) : BlockAnswer<ValuesAnswer>
{
    public Pieces Values => values;

    public override ValuesAnswer Merge(ValuesAnswer next) => new(values.Then(next.Values));

    public override double[] ToWire() => values.Joined();
}
