namespace CompositeOpt.Architecture.Tests;

/// <summary>A source file and the assembly into which it is compiled.</summary>
/// <param name="Assembly">The assembly's name.</param>
/// <param name="Path">The file's path from the root of the solution, with forward slashes.</param>
internal sealed record Source(string Assembly, string Path)
{
    public string Folder => Path[..Path.LastIndexOf('/')];

    /// <summary>The name of the project's folder.</summary>
    public string Room => Path.Split('/')[1];

    /// <summary>The folder just below the project's that holds the file; "." for a file in the project's own.</summary>
    public string Part => Path.Split('/') is [_, _, var part, _, ..] ? part : ".";
}

/// <summary>One file's use of a type that another declares, or of a member of it.</summary>
/// <param name="User">The file that uses it.</param>
/// <param name="Owner">The file that declares it.</param>
/// <param name="Type">The type's name.</param>
/// <param name="IsInternal">Whether what is used is hidden from an assembly that is not a friend.</param>
internal sealed record Use(Source User, Source Owner, string Type, bool IsInternal)
{
    public override string ToString() => $"{User.Path} uses {Type} ({Owner.Path})";
}
