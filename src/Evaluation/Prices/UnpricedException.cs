namespace CompositeOpt.Evaluation.Prices;

/// <summary>A decision under which something that the model needs has no finite value in some scenario.</summary>
internal sealed class UnpricedException(string reason) : Exception(reason);
