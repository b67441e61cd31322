using System.Runtime.CompilerServices;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Factoring;

/// <summary>
/// The entries below the diagonal of a symmetric matrix, by position. Those of the leaves lie in their panels, where
/// the factor uses them as they are, and where a product with them runs on dense vectors.
/// </summary>
internal sealed class PanelMatrix
{
    private readonly Panels panels;
    private readonly double[] gathered, sums;
    private readonly Link[] links;

    /// <summary>Lays out a matrix that has both triangles stored, and no diagonal.</summary>
    public PanelMatrix(Panels panels, SparseMatrix matrix)
    {
        this.panels = panels;
        Twigs = new Twigs(panels, matrix);
        foreach (var panel in panels.All)
            MostHeight = Math.Max(MostHeight, panel.Height);
        (gathered, sums) = (new double[MostHeight], new double[MostHeight]);
        Values = new double[panels.ValueCount];
        var joined = matrix with { Rows = panels.Graph.Neighbours };
        FillGroups(joined);
        Core = CoreOf(joined);
        links = FindLinks();
    }

    public Twigs Twigs { get; }

    /// <summary>The blocks of all panels. Those of the supernodes are left for the factor to fill.</summary>
    public double[] Values { get; }

    /// <summary>The columns of the core, counted from its start, with positions for rows.</summary>
    public SparseMatrix Core { get; }

    public int MostHeight { get; }

    /// <summary>Writes the entry that each twig of degree 2 leaves between its neighbours.</summary>
    /// <param name="weights">The reciprocals of the twigs' pivots.</param>
    public void SetLinks(double[] weights)
    {
        foreach (var link in links)
            EntryOf(link) = -link.Product * weights[link.Twig];
    }

    /// <summary>Adds the product of the matrix, with both its triangles, and a vector. It clears the links.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddProduct(double[] sum, double[] vector)
    {
        foreach (var link in links)
            EntryOf(link) = 0;
        Twigs.AddProduct(sum, vector);
        foreach (ref readonly var panel in panels.All.AsSpan(0, panels.GroupCount))
        {
            var rows = panels.RowsOf(panel);
            if (panel.Width > 1 && panel.Height >= Dense.ShortestVectorised)
            {
                AddDenseProduct(panel, sum, vector);
                continue;
            }

            for (var k = 0; k < panel.Width; k++)
            {
                var column = Values.AsSpan(panel.ValueStart + k * rows.Length, rows.Length);
                AddColumnProduct(panel.First + k, rows, column, sum, vector);
            }
        }

        var starts = Core.Starts;
        for (var j = 0; j < starts.Length - 1; j++)
        {
            var rows = Core.Rows.AsSpan(starts[j], starts[j + 1] - starts[j]);
            AddColumnProduct(panels.CoreStart + j, rows, Core.Values.AsSpan(starts[j], rows.Length), sum, vector);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddColumnProduct(
        int position, ReadOnlySpan<int> rows, ReadOnlySpan<double> column, double[] sum, double[] vector)
    {
        var own = vector[position];
        double dot = 0;
        for (var i = 0; i < rows.Length; i++)
        {
            dot += column[i] * vector[rows[i]];
            sum[rows[i]] += column[i] * own;
        }

        sum[position] += dot;
    }

    private void AddDenseProduct(in Panel panel, double[] sum, double[] vector)
    {
        var rows = panels.RowsOf(panel);
        for (var i = 0; i < rows.Length; i++)
        {
            gathered[i] = vector[rows[i]];
            sums[i] = 0;
        }

        for (var k = 0; k < panel.Width; k++)
        {
            var column = Values.AsSpan(panel.ValueStart + k * rows.Length, rows.Length);
            sum[panel.First + k] += Dense.Dot(column, gathered);
            Dense.Add(sums, vector[panel.First + k], column);
        }

        for (var i = 0; i < rows.Length; i++)
            sum[rows[i]] += sums[i];
    }

    private void FillGroups(SparseMatrix matrix)
    {
        var (_, starts, neighbours, values) = matrix;
        var slots = Graph.Unset(panels.Nodes.Length);
        foreach (var panel in panels.All.AsSpan(0, panels.GroupCount))
        {
            var rows = panels.RowsOf(panel);
            for (var i = 0; i < rows.Length; i++)
                slots[panels.Nodes[rows[i]]] = i;
            for (var k = 0; k < panel.Width; k++)
            {
                var node = panels.Nodes[panel.First + k];
                var column = Values.AsSpan(panel.ValueStart + k * rows.Length, rows.Length);
                for (var entry = starts[node]; entry < starts[node + 1]; entry++)
                {
                    var slot = slots[neighbours[entry]];
                    if (slot >= 0)
                        column[slot] = values[entry];
                }
            }
        }
    }

    private SparseMatrix CoreOf(SparseMatrix matrix)
    {
        var graph = Graph.Of(matrix);
        var positions = panels.Positions;
        var starts = new int[positions.Length - panels.CoreStart + 1];
        for (var j = 0; j < starts.Length - 1; j++)
        {
            var position = panels.CoreStart + j;
            var count = 0;
            foreach (var neighbour in graph[panels.Nodes[position]])
                count += positions[neighbour] > position ? 1 : 0;
            starts[j + 1] = starts[j] + count;
        }

        var (rows, values) = (new int[starts[^1]], new double[starts[^1]]);
        for (var j = 0; j < starts.Length - 1; j++)
        {
            var position = panels.CoreStart + j;
            var entry = matrix.Starts[panels.Nodes[position]];
            for (var next = starts[j]; next < starts[j + 1]; entry++)
            {
                rows[next] = positions[matrix.Rows[entry]];
                values[next] = matrix.Values[entry];
                next += rows[next] > position ? 1 : 0;
            }
        }

        return new SparseMatrix(positions.Length, starts, rows, values);
    }

    private Link[] FindLinks()
    {
        var entries = Twigs.Entries;
        var found = new Link[entries.Length - panels.TwigCount];
        for (int k = 1, next = 0; k < entries.Length; k++)
        {
            var (first, second) = (entries[k - 1], entries[k]);
            if (first.Column != second.Column)
                continue;
            var (column, row) = (Math.Min(first.Row, second.Row), Math.Max(first.Row, second.Row));
            var isInCore = column >= panels.CoreStart;
            var panel = panels.All[panels.Owners[column]];
            var index = isInCore
                ? Array.IndexOf(Core.Rows, row, Core.Starts[column - panels.CoreStart])
                : panel.ValueStart + (column - panel.First) * panel.Height + panels.RowsOf(panel).IndexOf(row);
            found[next++] = new Link(first.Column, first.Value * second.Value, isInCore, index);
        }

        return found;
    }

    private ref double EntryOf(in Link link) => ref (link.IsInCore ? Core.Values : Values)[link.Index];

    /// <summary>A twig of degree 2, the product of its entries, and where its neighbours' shared entry is.</summary>
    private readonly record struct Link(int Twig, double Product, bool IsInCore, int Index);
}
