using CompositeOpt.Formats.Settings;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Formats.ModelFiles;

/// <summary>What a model file holds.</summary>
internal sealed record LoadedModel(Model Model, IReadOnlyList<ModelOption> Options)
{
    /// <summary>The tables that its sets and parameters were read from.</summary>
    public IReadOnlyList<string> DataFiles { get; init; } = [];
}
