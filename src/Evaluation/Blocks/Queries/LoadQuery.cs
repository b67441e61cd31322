using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Evaluation.Blocks.Queries;

/// <summary>Has a block load or sample its scenarios, which any other query would do first.</summary>
internal sealed record LoadQuery(MeasurePoint At) : BlockQuery<LoadAnswer>(QueryKind.Load, At)
{
    public override LoadAnswer ReadAnswer(double[] wire, CompositeForm form) => LoadAnswer.Done;
}

/// <summary>Says only that the scenarios are loaded.</summary>
internal sealed class LoadAnswer : BlockAnswer<LoadAnswer>
{
    public static LoadAnswer Done { get; } = new();

    public override LoadAnswer Merge(LoadAnswer next) => this;

    public override double[] ToWire() => [];
}
