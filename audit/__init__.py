"""Audits: tables that compare the stored models."""
