using CompositeOpt.Core.Risk;

namespace CompositeOpt.Modeling.Expressions.Measures;

/// <summary>The largest value in any scenario.</summary>
internal sealed class Worst() : WorstCaseMeasure("worst", Signature.Unary)
{
    public override RiskMeasure Risk(Node node, double[][] data, double[] probabilities) => new WorstCase();
}
