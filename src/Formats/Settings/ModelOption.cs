namespace CompositeOpt.Formats.Settings;

/// <summary>An entry of a model file's <c>options</c>, as it was written.</summary>
internal sealed record ModelOption(string Name, string Value, SourceLocation Location);
