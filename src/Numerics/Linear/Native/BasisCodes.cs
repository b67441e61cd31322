namespace CompositeOpt.Numerics.Linear.Native;

/// <summary>The numbers by which a native solver says where each column and row stands.</summary>
internal readonly record struct BasisCodes(int Basic, int AtLower, int AtUpper, int Free)
{
    public int[] Encode(Basis basis, LinearProgram program)
    {
        double[] lower = [.. program.Lower, .. program.RowLower], upper = [.. program.Upper, .. program.RowUpper];
        var codes = new int[lower.Length];
        for (var j = 0; j < codes.Length; j++)
            codes[j] = double.IsFinite(lower[j]) ? AtLower : double.IsFinite(upper[j]) ? AtUpper : Free;

        // A slack at its upper bound holds its row at the lower side.
        foreach (var j in basis.AtUpper)
            codes[j] = j < program.Cost.Length ? AtUpper : AtLower;
        foreach (var j in basis.Basic)
            codes[j] = Basic;
        return codes;
    }

    /// <summary>The basis that the codes describe; null if they have not one basic variable for each row.</summary>
    public Basis? Decode(int[] codes, int columns)
    {
        List<int> basic = [], atUpper = [];
        for (var j = 0; j < codes.Length; j++)
        {
            if (codes[j] == Basic)
                basic.Add(j);
            else if (codes[j] == AtUpper && j < columns)
                atUpper.Add(j);
        }

        return basic.Count == codes.Length - columns ? new Basis([.. basic], [.. atUpper]) : null;
    }
}
