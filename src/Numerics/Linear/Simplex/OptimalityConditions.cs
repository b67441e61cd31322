using System.Runtime.CompilerServices;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Linear.Simplex;

/// <summary>
/// The equations between the variables y and s of a quadratic program and their reduced costs d and e:
/// <c>−H y − Wᵀe + d = c</c> and <c>W y + s = b</c>. The duals of the rows are −e.
/// </summary>
/// <remarks>
/// The unknowns are numbered y, e, d, s, so that the last two are the slacks of a square matrix. A pair has the number
/// of its variable in the program, which is also that of its first unknown.
/// </remarks>
internal sealed class OptimalityConditions
{
    private readonly StandardProgram program;
    private readonly int n, size;
    private readonly int[] curvaturePlaces;
    private long programEdition;

    public OptimalityConditions(StandardProgram program, SparseMatrix hessian)
    {
        this.program = program;
        n = program.ColumnCount;
        size = n + program.RowCount;
        var (byColumn, byRow) = (program.Matrix.ByColumn, program.Matrix.ByRow);
        var starts = new int[size + 1];
        var rows = new int[hessian.Rows.Length + (2 * byColumn.Rows.Length)];
        curvaturePlaces = new int[hessian.Rows.Length];
        var count = 0;
        for (var j = 0; j < n; j++)
        {
            for (var k = byColumn.Starts[j]; k < byColumn.Starts[j + 1]; k++)
                rows[count++] = n + byColumn.Rows[k];
            for (var k = hessian.Starts[j]; k < hessian.Starts[j + 1]; k++)
            {
                curvaturePlaces[k] = count;
                rows[count++] = hessian.Rows[k];
            }

            starts[j + 1] = count;
        }

        byRow.Rows.CopyTo(rows, count);
        for (var i = 1; i <= program.RowCount; i++)
            starts[n + i] = count + byRow.Starts[i];
        Matrix = new TwoWayMatrix(new SparseMatrix(size, starts, rows, new double[rows.Length]));
    }

    /// <summary>The columns of y and e.</summary>
    public TwoWayMatrix Matrix { get; }

    /// <summary>Each change to the matrix makes a new one.</summary>
    public long Edition { get; private set; } = 1;

    public int PairOf(int unknown) => unknown < size ? unknown : unknown - size;

    public int Partner(int unknown) => unknown < size ? unknown + size : unknown - size;

    public int Primal(int pair) => pair < n ? pair : pair + size;

    public int Dual(int pair) => pair < n ? pair + size : pair;

    public void SetCurvature(int place, double value)
    {
        var hasChanged = Matrix.Set(curvaturePlaces[place], -value);
        if (hasChanged)
            Edition++;
    }

    /// <summary>Copies W from the program, if it has changed.</summary>
    public void Refresh()
    {
        if (programEdition == program.MatrixEdition)
            return;
        programEdition = program.MatrixEdition;
        Edition++;

        var (byColumn, byRow, starts) = (program.Matrix.ByColumn, program.Matrix.ByRow, Matrix.ByColumn.Starts);
        for (var j = 0; j < n; j++)
        {
            for (var k = byColumn.Starts[j]; k < byColumn.Starts[j + 1]; k++)
                Matrix.Set(starts[j] + k - byColumn.Starts[j], byColumn.Values[k]);
        }

        for (var k = 0; k < byRow.Values.Length; k++)
            Matrix.Set(starts[n] + k, -byRow.Values[k]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddColumn(int unknown, double factor, double[] to)
    {
        if (unknown >= size)
            to[unknown - size] += factor;
        else if (factor != 0)
            Lanes.AddColumn(Matrix.ByColumn, unknown, factor, to);
    }
}
