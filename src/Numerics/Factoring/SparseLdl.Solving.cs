using System.Runtime.CompilerServices;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Factoring;

internal sealed partial class SparseLdl
{
    /// <summary>Writes the product of a vector and the matrix without its diagonal.</summary>
    public void MultiplyOffDiagonal(double[] vector, double[] product)
    {
        Permute(vector, permuted);
        Array.Clear(permutedSum);
        matrix.AddProduct(permutedSum, permuted);
        matrix.SetLinks(weights);
        Restore(permutedSum, product);
    }

    /// <summary>Solves with the last factor. The two arrays may be the same.</summary>
    public void Solve(double[] rightSide, double[] solution)
    {
        Permute(rightSide, permuted);
        matrix.Twigs.SolveLower(permuted, weights);
        SolveLower(permuted, 0);
        SolveUpper(permuted, 0);
        matrix.Twigs.SolveUpper(permuted, weights);
        Restore(permuted, solution);
    }

    /// <summary>The entry of D at a position.</summary>
    public double PivotAt(int position) => 1 / weights[position];

    /// <summary>Multiplies the core's part of a vector, which is by position, by L⁻¹.</summary>
    public void SolveCoreLower(double[] x) => SolveLower(x, panels.GroupCount);

    /// <summary>Multiplies it by L⁻ᵀD⁻¹.</summary>
    public void SolveCoreUpper(double[] x) => SolveUpper(x, panels.GroupCount);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveLower(double[] x, int firstPanel)
    {
        foreach (ref readonly var panel in panels.All.AsSpan(firstPanel))
        {
            var rows = panels.RowsOf(panel);
            var isSupernode = panel.First >= panels.CoreStart;
            if (panel.Width == 1 || rows.Length < Dense.ShortestVectorised)
            {
                for (var k = 0; k < panel.Width; k++)
                {
                    var column = ColumnOf(panel, k);
                    var factor = x[panel.First + k] * weights[panel.First + k];
                    for (var i = isSupernode ? k + 1 : 0; i < rows.Length; i++)
                        x[rows[i]] -= factor * column[i];
                }

                continue;
            }

            Gather(x, rows);
            for (var k = 0; k < panel.Width; k++)
            {
                var below = isSupernode ? k + 1 : 0;
                var factor = (isSupernode ? local[k] : x[panel.First + k]) * weights[panel.First + k];
                Dense.Add(local.AsSpan(below), -factor, ColumnOf(panel, k)[below..]);
            }

            Scatter(x, rows);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveUpper(double[] x, int firstPanel)
    {
        for (var index = panels.All.Length - 1; index >= firstPanel; index--)
        {
            ref readonly var panel = ref panels.All[index];
            var rows = panels.RowsOf(panel);
            var isSupernode = index >= panels.GroupCount;
            if (panel.Width == 1 || rows.Length < Dense.ShortestVectorised)
            {
                for (var k = panel.Width - 1; k >= 0; k--)
                {
                    var column = ColumnOf(panel, k);
                    var rest = x[panel.First + k];
                    for (var i = isSupernode ? k + 1 : 0; i < rows.Length; i++)
                        rest -= column[i] * x[rows[i]];
                    x[panel.First + k] = rest * weights[panel.First + k];
                }

                continue;
            }

            Gather(x, rows);
            for (var k = panel.Width - 1; k >= 0; k--)
            {
                var below = isSupernode ? k + 1 : 0;
                var rest = x[panel.First + k] - Dense.Dot(ColumnOf(panel, k)[below..], local.AsSpan(below));
                x[panel.First + k] = rest * weights[panel.First + k];
                if (isSupernode)
                    local[k] = x[panel.First + k];
            }
        }
    }

    private void Permute(double[] byNode, double[] byPosition)
    {
        var nodes = panels.Nodes;
        for (var position = 0; position < nodes.Length; position++)
            byPosition[position] = byNode[nodes[position]];
    }

    private void Restore(double[] byPosition, double[] byNode)
    {
        var nodes = panels.Nodes;
        for (var position = 0; position < nodes.Length; position++)
            byNode[nodes[position]] = byPosition[position];
    }
}
