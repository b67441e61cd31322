namespace CompositeOpt;

/// <summary>How a problem is split into f0(x) + h(F(x)) over x in X, and how it would be solved.</summary>
public sealed class Explanation
{
    internal Explanation(List<(string Heading, IReadOnlyList<string> Lines)> sections, IReadOnlyList<string> warnings)
    {
        Sections = sections;
        Warnings = warnings;
    }

    /// <summary>Headings such as <c>F</c>, <c>Convex</c> and <c>Memory</c>, each with its lines of text.</summary>
    public IReadOnlyList<(string Heading, IReadOnlyList<string> Lines)> Sections { get; }

    /// <summary>What the user should know before solving, such as a tail that holds too few scenarios.</summary>
    public IReadOnlyList<string> Warnings { get; }
}
