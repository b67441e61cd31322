namespace CompositeOpt.Modeling.Expressions.Measures;

/// <summary>The expectation.</summary>
internal sealed class Mean() : Measure("mean", Signature.Unary);
