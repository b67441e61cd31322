using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Factoring;

namespace CompositeOpt.Numerics.Quadratic;

/// <summary>
/// Solves with H + Σ θ_k·a_k·a_kᵀ for fixed rows a_k and changing weights θ. The low-rank terms of H are rows too, with
/// fixed weights. A row is a leaf of a sparse LDLᵀ, with −1/θ on its diagonal. A few long ones would fill that factor,
/// and go into a <see cref="ProductForm"/> instead if it is less work.
/// </summary>
internal sealed class NormalEquations
{
    /// <summary>The solves that an iteration usually makes with one factorisation.</summary>
    private const int UsualSolves = 3;

    /// <summary>A row with more entries than this may be worth a factor of its own.</summary>
    private const int LongRow = 50;

    /// <summary>The pivot of a variable that is in no row and has no curvature.</summary>
    private const double LeastPivot = 1e-100;

    /// <summary>
    /// Without H the matrix is singular, and its diagonal is raised by this share, which is well clear of rounding.
    /// </summary>
    private const double Ridge = 1e-12;

    private readonly int count;
    private readonly HessianParts? hessian;
    private readonly SparseVector[] rows;
    private readonly int[] singleRows, leafRows, longRows;
    private readonly SparseMatrix couplings;
    private readonly Elimination elimination;
    private readonly CancellationToken cancellation;
    private readonly double[] weights, diagonal, work;
    private Factors? factors;

    /// <summary>Finds the order of elimination.</summary>
    /// <param name="count">The number of variables.</param>
    /// <param name="hessian">H over the first of them; or null, for right-hand sides that are sums of the rows.</param>
    /// <param name="rows">The rows a_k.</param>
    /// <param name="cancellation">Stops the ordering, and each factorisation.</param>
    public NormalEquations(int count, HessianParts? hessian, SparseVector[] rows, CancellationToken cancellation)
    {
        this.count = count;
        this.hessian = hessian;
        this.cancellation = cancellation;
        this.rows = [.. rows, .. Array.ConvertAll(hessian?.Vectors ?? [], vector => SparseVector.Of(vector))];
        weights = [.. new double[rows.Length], .. hessian?.Weights ?? []];
        var longest = KeepsLongRowsApart() ? LongRow : int.MaxValue;
        singleRows = RowsOfLength(1, 1);
        leafRows = RowsOfLength(2, longest);
        longRows = RowsOfLength(longest + 1L, int.MaxValue);
        couplings = Couple();
        elimination = new Elimination(Peeling.From(Graph.Of(couplings), count), cancellation);
        diagonal = new double[couplings.RowCount];
        work = new double[couplings.RowCount];
    }

    /// <summary>The work of a factorisation and its solves; infinite if the factor is too large to make.</summary>
    public double Work => elimination.Fits
        ? elimination.FactorWork + UsualSolves * elimination.SolveWork
            + ProductForm.Work(count, longRows.Length, UsualSolves)
        : double.PositiveInfinity;

    /// <summary>Factors with a weight for each row, which may be 0.</summary>
    public void Factor(double[] rowWeights)
    {
        rowWeights.CopyTo(weights, 0);
        SetDiagonal();
        factors ??= Allocate();
        var (sparse, positions, product) = factors;
        sparse.Factor(diagonal);
        if (longRows.Length == 0)
            return;

        var first = leafRows.Length;
        for (var j = 0; j < count; j++)
            product.Pivots[j] = sparse.PivotAt(first + j);
        for (var p = 0; p < longRows.Length; p++)
        {
            if (weights[longRows[p]] == 0)
                continue;
            var (indices, values) = rows[longRows[p]];
            Array.Clear(work, first, count);
            for (var k = 0; k < indices.Length; k++)
                work[positions[indices[k]]] = values[k];
            sparse.SolveCoreLower(work);
            product.SetVector(p, work.AsSpan(first));
        }

        product.Factor(Array.ConvertAll(longRows, row => weights[row]), cancellation);
    }

    /// <summary>Replaces a right-hand side with the solution.</summary>
    public void Solve(double[] vector)
    {
        cancellation.ThrowIfCancellationRequested();
        var (sparse, positions, product) = factors ?? throw new InvalidOperationException("There is no factor yet.");
        for (var j = 0; j < count; j++)
            work[positions[j]] = vector[j];
        sparse.SolveCoreLower(work);
        if (longRows.Length > 0)
        {
            product.Solve(work.AsSpan(leafRows.Length));
            for (var position = leafRows.Length; position < work.Length; position++)
                work[position] *= sparse.PivotAt(position);
        }

        sparse.SolveCoreUpper(work);
        for (var j = 0; j < count; j++)
            vector[j] = work[positions[j]];
    }

    private Factors Allocate()
    {
        var panels = new Panels(elimination);
        var product = new ProductForm(longRows.Length == 0 ? 0 : count, longRows.Length);
        return new Factors(new SparseLdl(panels, couplings, cancellation), panels.Positions, product);
    }

    private void SetDiagonal()
    {
        diagonal.AsSpan(0, count).Fill(LeastPivot);
        if (hessian is not null)
            Dense.Add(diagonal, 1, hessian.Diagonal);
        foreach (var row in singleRows)
            AddToDiagonal(row, hessian is null ? 1 + Ridge : 1);
        for (var leaf = 0; leaf < leafRows.Length; leaf++)
        {
            diagonal[count + leaf] = -1 / weights[leafRows[leaf]];
            if (hessian is null)
                AddToDiagonal(leafRows[leaf], Ridge);
        }
    }

    private void AddToDiagonal(int row, double share)
    {
        var (indices, values) = rows[row];
        for (var k = 0; k < indices.Length; k++)
            diagonal[indices[k]] += share * weights[row] * values[k] * values[k];
    }

    private int[] RowsOfLength(long least, int most)
    {
        List<int> chosen = [];
        for (var row = 0; row < rows.Length; row++)
        {
            if (rows[row].Indices.Length >= least && rows[row].Indices.Length <= most)
                chosen.Add(row);
        }

        return [.. chosen];
    }

    /// <summary>Whether the long rows cost less in product form than the fill that they would cause.</summary>
    private bool KeepsLongRowsApart()
    {
        double longest = 0, products = 0, longCount = 0;
        foreach (var row in rows)
        {
            double length = row.Indices.Length;
            if (length <= LongRow)
                continue;
            longest = Math.Max(longest, length);
            products += length * length / 2;
            longCount++;
        }

        // Where H is as full as the rows would make it, they cause no fill.
        var isFull = hessian?.OffDiagonal?.Values.Length > count * (double)count / 2;
        var fill = isFull ? 0 : Elimination.WorkOfDense(longest);
        return ProductForm.Work(count, longCount, UsualSolves) < fill + products / Elimination.BlockedSpeed;
    }

    /// <summary>The matrix [H Aᵀ; A 0] of the leaves, without its diagonal.</summary>
    private SparseMatrix Couple()
    {
        var curved = hessian?.OffDiagonal ?? new SparseMatrix(0, [0], [], []);
        var starts = new int[count + leafRows.Length + 1];
        for (var j = 0; j < curved.ColumnCount; j++)
            starts[j + 1] = curved.Starts[j + 1] - curved.Starts[j];
        for (var leaf = 0; leaf < leafRows.Length; leaf++)
        {
            var indices = rows[leafRows[leaf]].Indices;
            starts[count + leaf + 1] = indices.Length;
            foreach (var j in indices)
                starts[j + 1]++;
        }

        for (var node = 1; node < starts.Length; node++)
            starts[node] += starts[node - 1];
        var (neighbours, entries) = (new int[starts[^1]], new double[starts[^1]]);
        var next = starts[..count];
        for (var j = 0; j < curved.ColumnCount; j++)
        {
            var length = curved.Starts[j + 1] - curved.Starts[j];
            Array.Copy(curved.Rows, curved.Starts[j], neighbours, starts[j], length);
            Array.Copy(curved.Values, curved.Starts[j], entries, starts[j], length);
            next[j] += length;
        }

        for (var leaf = 0; leaf < leafRows.Length; leaf++)
        {
            cancellation.ThrowIfCancellationRequested();
            var (indices, values) = rows[leafRows[leaf]];
            indices.CopyTo(neighbours, starts[count + leaf]);
            values.CopyTo(entries, starts[count + leaf]);
            for (var k = 0; k < indices.Length; k++)
            {
                var place = next[indices[k]]++;
                neighbours[place] = count + leaf;
                entries[place] = values[k];
            }
        }

        return new SparseMatrix(starts.Length - 1, starts, neighbours, entries);
    }

    private sealed record Factors(SparseLdl Sparse, int[] Positions, ProductForm Product);
}
