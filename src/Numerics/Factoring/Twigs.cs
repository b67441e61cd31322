using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Factoring;

/// <summary>The columns of the twigs of a <see cref="Peeling"/>, which have the first positions.</summary>
internal sealed class Twigs
{
    private readonly int count;
    private readonly Entry[] entries;

    public Twigs(Panels panels, SparseMatrix matrix)
    {
        count = panels.TwigCount;
        var length = 0;
        foreach (var node in panels.Nodes.AsSpan(0, count))
            length += matrix.Starts[node + 1] - matrix.Starts[node];

        entries = new Entry[length];
        for (int position = 0, next = 0; position < count; position++)
        {
            var node = panels.Nodes[position];
            for (var k = matrix.Starts[node]; k < matrix.Starts[node + 1]; k++)
                entries[next++] = new Entry(position, panels.Positions[matrix.Rows[k]], matrix.Values[k]);
        }
    }

    /// <summary>The entries, column by column.</summary>
    public ReadOnlySpan<Entry> Entries => entries;

    /// <summary>Writes their pivots' reciprocals, and takes their share from the neighbours' diagonals.</summary>
    public void Eliminate(double[] diagonal, double[] weights)
    {
        foreach (var (column, row, value) in entries)
        {
            weights[column] = 1 / diagonal[column];
            diagonal[row] -= value * value * weights[column];
        }
    }

    public void SolveLower(double[] x, double[] weights)
    {
        foreach (var (column, row, value) in entries)
            x[row] -= value * weights[column] * x[column];
    }

    public void SolveUpper(double[] x, double[] weights)
    {
        foreach (var (column, row, value) in entries)
            x[column] -= value * x[row];
        for (var column = 0; column < count; column++)
            x[column] *= weights[column];
    }

    public void AddProduct(double[] sum, double[] vector)
    {
        foreach (var (column, row, value) in entries)
        {
            sum[column] += value * vector[row];
            sum[row] += value * vector[column];
        }
    }

    internal readonly record struct Entry(int Column, int Row, double Value);
}
