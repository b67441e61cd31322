using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Formats.Smps;

/// <summary>How a random number acts on the core's.</summary>
internal enum Modifier
{
    Replace,
    Add,
    Multiply,
}

/// <summary>What one column of the scenarios' data does to the core problem, and the line that first says so.</summary>
internal readonly record struct RandomEntry(Entry Entry, Modifier Modifier, SourceLocation Location);

/// <summary>The contents of a stoch file. The columns of the factors, in order, are the entries.</summary>
internal sealed record Randomness(List<RandomFactor> Factors, List<RandomEntry> Entries, List<string> Warnings);
