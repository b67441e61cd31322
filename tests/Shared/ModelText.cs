using CompositeOpt.Formats.ModelFiles;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Tests;

/// <summary>Reads small models for tests.</summary>
internal static class ModelText
{
    public static Model Read(string text, ModelOverrides? overrides = null) =>
        ModelFile.Parse(text, "m.yaml", overrides).Model;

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
        Node? AtPoint(Node node, Node[] _) => node.Operation == Leaf.Variable ? graph.Constant(x[node.Index]) : null;
        var value = graph.Import([root], AtPoint)[0];
        Assert.True(value.IsConstant, "The expression depends on more than the variables.");
        return value.Value;
    }
}
