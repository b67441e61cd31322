using CompositeOpt.Formats.Settings;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Formats.ModelFiles;

/// <summary>What a model file holds.</summary>
internal sealed record LoadedModel(Model Model, IReadOnlyList<ModelOption> Options);
