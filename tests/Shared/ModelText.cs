using CompositeOpt.Formats.ModelFiles;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Tests;

/// <summary>Reads small models for tests.</summary>
internal static class ModelText
{
    public static Model Read(string text, ModelOverrides? overrides = null) => ModelFile.Parse(text, "m.yaml", overrides).Model;

    /// <summary>
    /// Checks that the text is refused at the place of its '§', which is left out, for a cause that has these words.
    /// </summary>
    public static void AssertRefused(string marked, string cause)
    {
        var before = marked[..marked.IndexOf('§', StringComparison.Ordinal)].Split('\n');
        var error = Assert.Throws<InputException>(() => Read(marked.Replace("§", "", StringComparison.Ordinal)));
        Assert.Contains(cause, error.Cause, StringComparison.Ordinal);
        Assert.Equal(new SourceLocation("m.yaml", before.Length, before[^1].Length + 1), error.Location);
    }

    /// <summary>The value of an expression without measures, where variable i has the value x[i].</summary>
    public static double ValueAt(Node root, params double[] x)
    {
        var graph = new Graph();
        return graph.Import([root], (node, _) =>
            node.Operation == Leaf.Variable ? graph.Constant(x[node.Index]) : null)[0] is { IsConstant: true } value
            ? value.Value
            : throw new InvalidOperationException("The expression depends on more than the variables.");
    }
}
