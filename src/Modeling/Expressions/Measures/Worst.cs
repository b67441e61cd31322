namespace CompositeOpt.Modeling.Expressions.Measures;

/// <summary>The largest value in any scenario.</summary>
internal sealed class Worst() : Measure("worst", Signature.Unary);
