using System.Runtime.CompilerServices;

namespace CompositeOpt.Evaluation.Lifting;

/// <summary>
/// The groups in which a master problem holds the scenarios of a template. Groups are split where their members lie on
/// different sides, after Song and Luedtke (2015) and Park and Klabjan (2016). Scenarios that change sides, or nearly
/// do, get a group each, and these are the working set.
/// </summary>
internal sealed class Partition
{
    /// <summary>
    /// Scenarios that show no pattern are cut into so many runs, so the model grows by this factor at most.
    /// </summary>
    private const int Branches = 4;

    /// <summary>A side gets a group of its own if it has one of every so many scenarios that are being split.</summary>
    private const int CommonOneIn = 8;

    /// <summary>Begins with so many runs of consecutive scenarios.</summary>
    public Partition(int scenarios, int runs)
    {
        var all = new int[scenarios];
        for (var s = 0; s < all.Length; s++)
            all[s] = s;
        Everyone = all;
        AddRuns(all, runs, Groups);
    }

    /// <summary>The members of each group. A group that is left as it is keeps its array.</summary>
    public List<int[]> Groups { get; private set; } = [];

    /// <summary>Whether each scenario is by itself.</summary>
    public bool IsFinest => Groups.Count == Everyone.Length;

    private int[] Everyone { get; }

    /// <summary>Begins again, with so many scenarios by themselves that are nearest to changing sides.</summary>
    public void Regroup(Sides sides, int singles)
    {
        var isSingle = new bool[Everyone.Length];
        Mark(Everyone, sides.Margins, 1, singles, isSingle);
        Groups = [];
        Split(Everyone, sides, isSingle, Groups);
    }

    /// <summary>
    /// Splits each group whose members lie on different sides, and says whether there was any. Of those that have left
    /// their group's side, the farthest go by themselves. So do as many of the others, the nearest to leaving it.
    /// </summary>
    /// <param name="sides">The sides at a solution.</param>
    /// <param name="most">The most that go by themselves.</param>
    public bool Refine(Sides sides, int most)
    {
        var (strays, others) = Strays(sides.Keys);
        if (strays.Length == 0)
            return false;

        var isSingle = new bool[Everyone.Length];
        Mark(strays, sides.Margins, -1, most, isSingle);
        Mark(others, sides.Margins, 1, Math.Min(strays.Length, most - strays.Length), isSingle);
        List<int[]> finer = [];
        foreach (var group in Groups)
        {
            if (group.Length == 1)
                finer.Add(group);
            else
                Split(group, sides, isSingle, finer);
        }

        Groups = finer;
        return true;
    }

    /// <summary>
    /// Puts the scenarios that are by themselves into groups again, but for so many nearest to a kink.
    /// </summary>
    /// <param name="sides">The sides at a solution.</param>
    /// <param name="kept">How many stay by themselves.</param>
    public void Merge(Sides sides, int kept)
    {
        int[] singles = [.. Groups.Where(group => group.Length == 1).Select(group => group[0])];
        var stays = new bool[Everyone.Length];
        Mark(singles, sides.Margins, 1, kept, stays);
        Groups.RemoveAll(group => group.Length == 1 && !stays[group[0]]);
        Split(Array.FindAll(singles, s => !stays[s]), sides, stays, Groups);
    }

    /// <summary>Splits every group, and says whether there was any to split.</summary>
    public bool RefineEverywhere()
    {
        if (IsFinest)
            return false;
        List<int[]> finer = [];
        foreach (var group in Groups)
            AddRuns(group, Branches, finer);
        Groups = finer;
        return true;
    }

    private static void AddRuns(int[] members, int runs, List<int[]> groups)
    {
        var count = Math.Min(runs, members.Length);
        for (long k = 0; k < count; k++)
        {
            var run = (int)(k * members.Length / count)..(int)((k + 1) * members.Length / count);
            groups.Add(count == 1 ? members : members[run]);
        }
    }

    /// <summary>Marks about so many of some scenarios: those whose margins, times a sign, are the least.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Mark(int[] scenarios, double[] margins, int sign, int count, bool[] marks)
    {
        if (count <= 0 || scenarios.Length == 0)
            return;
        var keys = new double[scenarios.Length];
        for (var k = 0; k < keys.Length; k++)
            keys[k] = sign * margins[scenarios[k]];

        var edge = Sides.Quantile(keys, (double)count / keys.Length);
        var room = count;
        foreach (var key in keys)
            room -= key < edge ? 1 : 0;
        for (var k = 0; k < keys.Length; k++)
        {
            var breaksTie = keys[k] == edge && room > 0;
            marks[scenarios[k]] = keys[k] < edge || breaksTie;
            room -= breaksTie ? 1 : 0;
        }
    }

    /// <summary>The side that most of some scenarios take, if any does, by the vote of Boyer and Moore.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static long Commonest(ReadOnlySpan<int> scenarios, long[] keys)
    {
        var leader = 0L;
        var lead = 0;
        foreach (var s in scenarios)
        {
            leader = lead == 0 ? keys[s] : leader;
            lead += keys[s] == leader ? 1 : -1;
        }

        return leader;
    }

    /// <summary>Adds the marked members by themselves, and the others by their sides.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Split(int[] members, Sides sides, bool[] isSingle, List<int[]> groups)
    {
        var rest = new int[members.Length];
        var count = 0;
        foreach (var s in members)
        {
            if (isSingle[s])
                groups.Add([s]);
            else
                rest[count++] = s;
        }

        while (count > 0)
        {
            var side = TakeSide(rest, count, sides.Keys);
            if (side.Length == 0)
                break;
            groups.Add(side.Length == members.Length ? members : side);
            count -= side.Length;
        }

        // Scenarios with outcomes alike are the likeliest to come to the same sides.
        var mixed = rest[..count];
        Array.Sort(Array.ConvertAll(mixed, s => sides.Values[s]), mixed);
        AddRuns(mixed, Branches, groups);
    }

    /// <summary>
    /// Takes those of the first scenarios that share a common side out of the array; none if no side is.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int[] TakeSide(int[] scenarios, int count, long[] keys)
    {
        var side = Commonest(scenarios.AsSpan(0, count), keys);
        var sharing = 0;
        for (var k = 0; k < count; k++)
            sharing += keys[scenarios[k]] == side ? 1 : 0;
        if (sharing * (long)CommonOneIn < count)
            return [];

        var taken = new int[sharing];
        for (int k = 0, next = 0, left = 0; k < count; k++)
        {
            if (keys[scenarios[k]] == side)
                taken[next++] = scenarios[k];
            else
                scenarios[left++] = scenarios[k];
        }

        return taken;
    }

    /// <summary>The scenarios in groups that are not on the side of most of theirs, and those that are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int[] Strays, int[] Others) Strays(long[] keys)
    {
        var sorted = new int[Everyone.Length];
        var (strays, others) = (0, 0);
        foreach (var group in Groups.Where(group => group.Length > 1))
        {
            var side = Commonest(group, keys);
            foreach (var s in group)
            {
                if (keys[s] == side)
                    sorted[^++others] = s;
                else
                    sorted[strays++] = s;
            }
        }

        return (sorted[..strays], sorted[^others..]);
    }
}
