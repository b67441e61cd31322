using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Lifting;
using CompositeOpt.Evaluation.Recourse.Forms;
using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>
/// The features of a template, for one tile of scenarios at a time. A plain column is read where it lies.
/// </summary>
internal sealed class FeatureTiles
{
    /// <summary>The most scenarios in a tile: 4 kB of each column, which is a page.</summary>
    public const int Capacity = 512;

    private readonly Node[] features;
    private readonly Sheet sheet;
    private readonly double[] copy = new double[Capacity];
    private Chunk? chunk;
    private int first;

    /// <param name="template">The template.</param>
    /// <param name="inputs">The form's inputs, which hold the measures of the data.</param>
    public FeatureTiles(Template template, double[] inputs)
    {
        features = template.Expressions;
        sheet = new Sheet(features.Where(feature => feature.Operation != Leaf.Column), Capacity);
        sheet.MoveTo([], inputs);
    }

    /// <summary>The number of scenarios in the present tile.</summary>
    public int Count { get; private set; }

    /// <summary>A feature's values in the tile, which last until another is asked for.</summary>
    public ReadOnlySpan<double> this[int feature]
    {
        get
        {
            var node = features[feature];
            if (node.Operation == Leaf.Column)
                return Column(node.Index);
            CopyTo(feature, copy);
            return copy.AsSpan(0, Count);
        }
    }

    public void CopyTo(int feature, Span<double> destination)
    {
        var node = features[feature];
        if (node.Operation == Leaf.Column)
            Column(node.Index).CopyTo(destination);
        else
            sheet[node].CopyTo(destination[..Count]);
    }

    public ReadOnlySpan<double> Column(int column) => chunk!.Column(column).Slice(first, Count);

    /// <summary>Takes up the tile that begins at a row of a chunk.</summary>
    public void MoveTo(Chunk next, int row)
    {
        chunk = next;
        first = row;
        Count = Math.Min(Capacity, next.Count - row);
        foreach (var column in sheet.Inputs)
            Column(column).CopyTo(sheet.Input(column).Column(Count));
        sheet.Compute(Count);
    }
}
