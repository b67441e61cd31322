using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Quadratic;

namespace CompositeOpt.Core.Master;

/// <summary>A sparse symmetric matrix while it is being changed: an array of columns, with both triangles.</summary>
internal static class SymmetricColumns
{
    /// <summary>The matrix in the form that a master problem solves faster: dense if most entries are there.</summary>
    public static Hessian ToHessian(this SparseVector[] columns)
    {
        var isDense = 2 * columns.Sum(column => (double)column.Indices.Length) > Math.Pow(columns.Length, 2);
        return isDense ? Hessian.OfDense(columns.ToDense()) : Hessian.OfSparse(columns.ToMatrix());
    }

    public static double[] ToDense(this SparseVector[] columns)
    {
        var entries = new double[columns.Length * columns.Length];
        for (var j = 0; j < columns.Length; j++)
            columns[j].AddTo(entries.AsSpan(j * columns.Length), 1);
        return entries;
    }

    public static SparseMatrix ToMatrix(this SparseVector[] columns)
    {
        var starts = new int[columns.Length + 1];
        for (var j = 0; j < columns.Length; j++)
            starts[j + 1] = starts[j] + columns[j].Indices.Length;

        var matrix = new SparseMatrix(columns.Length, starts, new int[starts[^1]], new double[starts[^1]]);
        for (var j = 0; j < columns.Length; j++)
        {
            columns[j].Indices.CopyTo(matrix.Rows, starts[j]);
            columns[j].Values.CopyTo(matrix.Values, starts[j]);
        }

        return matrix;
    }

    /// <summary>The columns of a matrix that is given row by row.</summary>
    public static SparseVector[] Of(double[] entries, int order)
    {
        var columns = new SparseVector[order];
        for (var j = 0; j < order; j++)
            columns[j] = SparseVector.Of(entries.AsSpan(j * order, order));
        return columns;
    }

    /// <summary>The connected components of the matrix's graph, each in rising order.</summary>
    public static List<int[]> Blocks(this SparseVector[] columns)
    {
        List<int[]> blocks = [];
        List<int> block = [];
        var isPlaced = new bool[columns.Length];
        for (var first = 0; first < columns.Length; first++)
        {
            if (isPlaced[first] || columns[first].Indices.Length == 0)
                continue;
            block.Clear();
            block.Add(first);
            isPlaced[first] = true;
            for (var k = 0; k < block.Count; k++)
            {
                foreach (var j in columns[block[k]].Indices)
                {
                    if (!isPlaced[j])
                        block.Add(j);
                    isPlaced[j] = true;
                }
            }

            block.Sort();
            blocks.Add([.. block]);
        }

        return blocks;
    }

    /// <summary>A block that is coupled to nothing else, as a matrix of its own.</summary>
    public static SparseVector[] Part(this SparseVector[] columns, int[] block)
    {
        if (block.Length == columns.Length)
            return [.. columns];
        int[] Local(int[] indices) => Array.ConvertAll(indices, j => Array.BinarySearch(block, j));
        return Array.ConvertAll(block, j => columns[j] with { Indices = Local(columns[j].Indices) });
    }

    /// <summary>Replaces such a block.</summary>
    public static void SetPart(this SparseVector[] columns, int[] block, SparseVector[] part)
    {
        for (var k = 0; k < block.Length; k++)
            columns[block[k]] = part[k] with { Indices = Array.ConvertAll(part[k].Indices, i => block[i]) };
    }

    /// <summary>The sum with a multiple of another matrix.</summary>
    public static SparseVector[] Plus(this SparseVector[] columns, double factor, SparseVector[] other) =>
        [.. columns.Select((column, j) => column.Plus(factor, other[j]))];

    /// <summary>The sum with a multiple of a diagonal matrix.</summary>
    public static SparseVector[] Plus(this SparseVector[] columns, double factor, double[] diagonal) =>
        [.. columns.Select((column, j) => column.Plus(factor, new SparseVector([j], [diagonal[j]])))];

    /// <summary>The sum of the sizes of each column's entries.</summary>
    public static double[] Sizes(this SparseVector[] columns) =>
        Array.ConvertAll(columns, column => column.Values.Sum(Math.Abs));
}
