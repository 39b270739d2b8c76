using System.Buffers.Binary;
using System.Reflection;
using System.Reflection.Emit;

namespace Delphi.Model.Payloads.Restoring;

/// <summary>One instruction of a method's IL. Nothing else says which field a property shows, or what a constructor does with an argument.</summary>
/// <param name="Code">What it does.</param>
/// <param name="Member">The field or method that it names.</param>
/// <param name="Argument">The argument that it loads, where 0 is <c>this</c>.</param>
internal sealed record Instruction(OpCode Code, MemberInfo? Member, int? Argument)
{
    private static readonly Dictionary<short, OpCode> Codes = typeof(OpCodes).GetFields(BindingFlags.Public | BindingFlags.Static)
        .Select(field => field.GetValue(null)).OfType<OpCode>().ToDictionary(code => code.Value);

    /// <summary>A debug build passes even a plain result through a local and a jump.</summary>
    public bool OnlyPassesOn => Code == OpCodes.Ret || Code == OpCodes.Br_S || Code == OpCodes.Stloc_0 || Code == OpCodes.Ldloc_0
        || Code == OpCodes.Volatile || Code == OpCodes.Box || Code == OpCodes.Castclass;

    public static List<Instruction> AllOf(MethodBase? method)
    {
        List<Instruction> all = [];
        var il = method?.GetMethodBody()?.GetILAsByteArray() ?? [];
        for (var at = 0; at < il.Length;)
        {
            var code = Codes[il[at] == 0xFE ? BinaryPrimitives.ReadInt16BigEndian(il.AsSpan(at)) : il[at]];
            var operand = il.AsSpan(at += code.Size);
            at += SizeOf(code.OperandType, operand);
            if (code != OpCodes.Nop)
            {
                var member = code.OperandType is OperandType.InlineField or OperandType.InlineMethod ? Resolve(method!, operand) : null;
                all.Add(new(code, member, ArgumentOf(code, operand)));
            }
        }

        return all;
    }

    public bool Names(MemberInfo? member) =>
        member is not null && Member?.DeclaringType == member.DeclaringType && Member!.HasSameMetadataDefinitionAs(member);

    private static int? ArgumentOf(OpCode code, ReadOnlySpan<byte> operand) =>
        code == OpCodes.Ldarg_S ? operand[0]
        : code.Value >= OpCodes.Ldarg_0.Value && code.Value <= OpCodes.Ldarg_3.Value ? code.Value - OpCodes.Ldarg_0.Value
        : null;

    private static MemberInfo? Resolve(MethodBase method, ReadOnlySpan<byte> token)
    {
        try
        {
            return method.Module.ResolveMember(BinaryPrimitives.ReadInt32LittleEndian(token), method.DeclaringType!.GetGenericArguments(), null);
        }
        catch (Exception error) when (error is IOException or TypeLoadException or MissingMemberException or ArgumentException)
        {
            // Code may name what is not deployed, as long as it never runs.
            return null;
        }
    }

    private static int SizeOf(OperandType type, ReadOnlySpan<byte> operand) => type switch
    {
        OperandType.InlineNone => 0,
        OperandType.ShortInlineBrTarget or OperandType.ShortInlineI or OperandType.ShortInlineVar => 1,
        OperandType.InlineVar => 2,
        OperandType.InlineI8 or OperandType.InlineR => 8,
        OperandType.InlineSwitch => 4 + (4 * BinaryPrimitives.ReadInt32LittleEndian(operand)),
        _ => 4,
    };
}
