using System.Runtime.CompilerServices;

namespace CompositeOpt.Core.Quadratic.ActiveSet;

/// <summary>
/// Finds the next row or bound for the dual method to make active. A pass over all of them lists the most violated, as many as
/// make the pass cost no more than the iterations that it feeds.
/// </summary>
internal sealed class Violations
{
    private const double Rounding = 2 * Dense.Epsilon;

    private readonly QuadraticRow[] _rows;
    private readonly double[] _lower, _upper, _step, _epigraph, _slopeNorms, _norms, _allowances, _scores;
    private readonly EpigraphBasis _basis;
    private readonly bool[] _active;
    private readonly int[] _releases, _listed;
    private int _listedCount, _taken;
    private double _stepNorm;

    public Violations(QuadraticProgram program, EpigraphBasis basis, double[] step)
    {
        (_rows, _lower, _upper, _basis, _step) = ([.. program.Rows], program.Lower, program.Upper, basis, step);
        var (n, count) = (step.Length, _rows.Length + step.Length);
        (_active, _releases, _allowances) = (new bool[count], new int[count], new double[count]);
        (_epigraph, _slopeNorms, _norms) = (new double[basis.Keys.Length], new double[count], new double[count]);

        long passCost = 0;
        foreach (var row in _rows)
            passCost += row.Slope.Values.Length + 20;
        var capacity = (int)Math.Min(64, 1 + 4 * passCost / (2L * n * n + (long)_epigraph.Length * (n + 20) + 2000));
        (_listed, _scores) = (new int[capacity], new double[capacity]);
    }

    public bool IsActive(int index) => _active[index];

    public void Activate(int index) => _active[index] = true;

    public void Release(int index)
    {
        _active[index] = false;
        _releases[index]++;
    }

    /// <summary>Accepts the present violation of a row, which is due to rounding.</summary>
    public void Tolerate(int index) => _allowances[index] = 2 * Math.Abs(Excess(index));

    /// <summary>A violated row and its violated side; side 0 when all are met.</summary>
    public (int Index, int Side) Next()
    {
        _stepNorm = Dense.Norm(_step);
        while (_taken < _listedCount)
        {
            var (index, listedScore) = (_listed[_taken], _scores[_taken++]);
            if (index < _rows.Length)
            {
                foreach (var variable in _rows[index].Epigraph.Indices)
                    _epigraph[variable] = _basis.ValueOf(variable, _step);
            }

            var excess = Excess(index);
            if (excess != 0 && Score(index, excess) > 0.5 * listedScore)
                return (index, Math.Sign(excess));
        }

        ListMostViolated();
        return _listedCount == 0 ? default : (_listed[_taken], Math.Sign(Excess(_listed[_taken++])));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ListMostViolated()
    {
        for (var i = 0; i < _epigraph.Length; i++)
            _epigraph[i] = _basis.ValueOf(i, _step);

        _listedCount = _taken = 0;
        for (var index = 0; index < _active.Length; index++)
        {
            var excess = _active[index] ? 0 : Excess(index);
            var score = excess == 0 ? 0 : Score(index, excess);
            if (!(score > (_listedCount == _listed.Length ? _scores[^1] : 0)))
                continue;

            var place = _listedCount == _listed.Length ? _listedCount - 1 : _listedCount++;
            for (; place > 0 && _scores[place - 1] < score; place--)
                (_listed[place], _scores[place]) = (_listed[place - 1], _scores[place - 1]);
            (_listed[place], _scores[place]) = (index, score);
        }
    }

    /// <summary>How far a row is above its upper side, or, as a negative number, below its lower one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Excess(int index)
    {
        double value, lower, upper;
        if (index < _rows.Length)
        {
            ref readonly var row = ref _rows[index];
            (value, lower, upper) = (Dense.Dot(row.Slope, _step) + Dense.Dot(row.Epigraph, _epigraph), row.Lower, row.Upper);
        }
        else
        {
            (value, lower, upper) = (_step[index - _rows.Length], _lower[index - _rows.Length], _upper[index - _rows.Length]);
        }

        return value > upper ? value - upper : value < lower ? value - lower : 0;
    }

    /// <summary>The distance to a violated row, or 0 if rounding can explain the violation.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Score(int index, double excess)
    {
        if (_norms[index] == 0)
        {
            _slopeNorms[index] = index < _rows.Length ? Dense.Norm(_rows[index].Slope.Values) : 1;
            _norms[index] = _slopeNorms[index] + (index < _rows.Length ? Dense.Norm(_rows[index].Epigraph.Values) : 0) + 1e-100;
        }

        var magnitude = _slopeNorms[index] * _stepNorm;
        if (index < _rows.Length)
        {
            var (variables, coefficients) = _rows[index].Epigraph;
            for (var k = 0; k < variables.Length; k++)
                magnitude += Math.Abs(coefficients[k] * _epigraph[variables[k]]);
        }

        // Only rounding can bring a row back again and again, so each return must clear a higher bar.
        var noise = Math.ScaleB(Rounding * magnitude, _releases[index]) + _allowances[index];
        return Math.Abs(excess) > noise ? Math.Abs(excess) / _norms[index] : 0;
    }
}
